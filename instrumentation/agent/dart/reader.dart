// The probe inside a Dart program. The collector has the VM evaluate this function's text in the scope of
// dart:async, where the private names below mean that library's own. So it must stay one function, which needs no
// other library, and it reaches everything through `dynamic`.
//
// It only reads and reports. What the rows mean is decided in src/dart.

import 'dart:async';

/// The operations, in the order of `OPERATIONS` in src/dart/reader.ts.
Object? Function(int, int, Object?, Object?) makeReader() {
  const cancelled = 8, closed = 2, firstPauseBit = 256;
  // A long queue is counted from marks, so a poll costs only what was added since the last.
  const markEvery = 256;
  // Waits and pauses are held, because a stalled one is garbage. This bounds what that keeps alive.
  const maxHeld = 2000;

  final ids = Expando<int>();
  final isInner = Expando<bool>();
  final subscriptions = <int, WeakReference<Object>>{};
  final controllers = <int, WeakReference<Object>>{};
  final owners = <int, WeakReference<Object>>{};
  // Never read: it keeps a new object alive until its first row has been taken.
  final unread = <Object>[];
  final held = <int, Object>{};
  final sent = <int, String>{};
  final counts = <int, int>{};
  final replacedHandlers = Expando<Function>();
  final serials = Expando<int>();
  final lastMarks = Expando<Object>();
  final kinds = <Type, String>{};
  var notes = <String>[];
  var lastId = 0;

  String kindOf(Object object) => kinds[object.runtimeType] ??= '${object.runtimeType}'.split('<').first;
  bool isController(Object object) => kindOf(object).startsWith('_') && kindOf(object).endsWith('StreamController') && !kindOf(object).contains('Star');
  bool isDirect(Object object) => kindOf(object) == '_ControllerSubscription' || kindOf(object) == '_BroadcastSubscription';
  bool isStage(Object object) => const ['_ForwardingStreamSubscription', '_StateStreamSubscription', '_SinkTransformerStreamSubscription'].contains(kindOf(object));

  int idOf(Object object, Map<int, WeakReference<Object>> table) {
    final known = ids[object];
    if (known != null) return known;
    table[++lastId] = WeakReference(object);
    unread.add(object);
    return ids[object] = lastId;
  }

  int anyIdOf(Object? object) {
    if (object == null) return 0;
    if (kindOf(object) == '_AsBroadcastStream') object = (object as dynamic)._controller as Object?;
    if (object == null) return 0;
    if (isController(object)) return idOf(object, controllers);
    return isDirect(object) || isStage(object) ? idOf(object, subscriptions) : idOf(object, owners);
  }

  int depthOf(Object? queue) {
    if (queue == null || kindOf(queue) != '_PendingEvents') return 0;
    Object? event = (queue as dynamic).firstPendingEvent;
    final Object? tail = (queue as dynamic).lastPendingEvent;
    var steps = 0;
    for (; event != null && steps <= markEvery && serials[event] == null; steps++) {
      if (kindOf(event) == '_DelayedDone') return steps;
      event = (event as dynamic).next;
    }
    if (event == null) return steps;
    var serial = serials[event] ?? steps;
    final head = serial - steps;
    if (serials[event] != null) serial = serials[event = lastMarks[queue]!]!;
    for (var sinceMark = 0; event != null; serial++, event = (event as dynamic).next) {
      if (identical(event, tail) && kindOf(event) == '_DelayedDone') break;
      if (sinceMark++ % markEvery == 0) serials[lastMarks[queue] = event] = serial;
    }
    return serial - head;
  }

  String subscriptionRow(int id, Object root) {
    final state = (root as dynamic)._state as int;
    final Object? cleanUp = (root as dynamic)._cancelFuture;
    final isCleaningUp = cleanUp != null && const ['Future', '_Future'].contains(kindOf(cleanUp)) && (cleanUp as dynamic)._isComplete == false;
    final phase = state & cancelled == 0 ? (state >= firstPauseBit ? 'paused' : 'active') : isCleaningUp ? 'cancelling' : state & closed != 0 ? 'done' : 'cancelled';
    final stages = <String>[];
    var pending = 0, source = 0;
    for (Object? link = root; link != null;) {
      if (!isDirect(link) && !isStage(link)) break;
      if (!identical(link, root)) isInner[link] = true;
      pending += depthOf((link as dynamic)._pending);
      if (isDirect(link)) {
        source = anyIdOf((link as dynamic)._controller);
        break;
      }
      stages.insert(0, '"${kindOf(link).startsWith('_Sink') ? '_TransformStream' : kindOf((link as dynamic)._stream as Object)}"');
      link = (link as dynamic)._subscription;
    }
    if (phase == 'cancelled' || phase == 'done') {
      held.remove(id);
    } else if (phase != 'active' && held.length < maxHeld) {
      held[id] = root;
    }
    return '[$id,"$phase",$source,$stages,$pending,${counts[id]}]';
  }

  String controllerRow(int id, Object controller) {
    final dynamic it = controller;
    final isBroadcast = kindOf(controller).contains('Broadcast');
    final isCancelled = !isBroadcast && it._isCanceled == true;
    final waiting = isBroadcast || it._isInitialState != true ? 0 : depthOf(it._isAddingStream == true ? it._varData._varData : it._varData);
    final isComplete = it._doneFuture?._isComplete != false;
    if (isComplete) held.remove(id);
    return '[$id,"${kindOf(controller)}",${it.isClosed},$isComplete,${it.hasListener},$isCancelled,${it.onListen != null},${it.onCancel != null},$waiting]';
  }

  List<String> changedRows(Map<int, WeakReference<Object>> table, List<int> gone, String Function(int, Object) rowOf) {
    final rows = <int, String>{};
    for (final id in table.keys.toList()) {
      final target = table[id]!.target;
      if (target == null || isInner[target] == true) continue;
      try {
        rows[id] = rowOf(id, target);
      } on TypeError {
        // The program was interrupted inside this one's constructor.
      }
    }
    table.removeWhere((id, weak) {
      final target = weak.target;
      final isGone = target == null || isInner[target] == true;
      final isOver = isGone || rows[id]?.contains('"cancelled"') == true || rows[id]?.contains('"done"') == true;
      if (isGone) gone.add(id);
      if (isGone || rows[id] == sent[id]) rows.remove(id);
      if (rows.containsKey(id)) sent[id] = rows[id]!;
      if (isOver) {
        for (final map in [sent, counts, held]) {
          map.remove(id);
        }
      }
      return isOver;
    });
    return rows.values.toList();
  }

  String read() {
    final gone = <int>[];
    final rows = [changedRows(subscriptions, gone, subscriptionRow), changedRows(controllers, gone, controllerRow)];
    owners.removeWhere((_, weak) => weak.target == null);
    unread.clear();
    final taken = notes;
    notes = [];
    return '[${rows[0]},${rows[1]},$gone,$taken]';
  }

  Object? targetOf(int id) => (subscriptions[id] ?? controllers[id] ?? owners[id])?.target;

  // Dart counts nothing, so a subscription that is under suspicion gets a handler that does.
  void count(int id) {
    final dynamic subscription = subscriptions[id]?.target;
    if (subscription == null || counts.containsKey(id)) return;
    final handler = subscription._onData as Function;
    counts[id] = 0;
    void counting(Object? event) {
      if (counts.containsKey(id)) counts[id] = counts[id]! + 1;
      handler(event);
    }

    replacedHandlers[counting] = handler;
    subscription._onData = counting;
  }

  // A counting handler would keep this reader alive, and hide the real handler from the next one.
  void restoreHandlers() {
    for (final id in counts.keys) {
      final dynamic subscription = subscriptions[id]?.target;
      if (subscription == null) continue;
      final handler = replacedHandlers[subscription._onData as Object];
      if (handler != null) subscription._onData = handler;
    }
  }

  // Private names change between versions, so this tries each one on objects of its own. It must schedule
  // no microtask, which would change the order of the program's.
  String check() {
    final early = StreamController<int>()..add(1), listened = StreamController<int>();
    final Object subscription = listened.stream.where((_) => true).listen(null)..pause();
    listened.add(1);
    final rows = controllerRow(0, early) + controllerRow(0, StreamController<int>.broadcast()) + subscriptionRow(0, subscription);
    final dynamic it = subscription;
    final bits = [(it.._state = cancelled)._isCanceled, (it.._state = closed)._isClosed, it._onData is Function, (Completer<void>().future as dynamic)._isComplete];
    controllers.clear();
    held.clear();
    return '$rows$bits';
  }

  return (operation, number, first, second) {
    switch (operation) {
      case 0:
        return read();
      case 1 || 2:
        notes.add('[$number,${anyIdOf(first)},${anyIdOf(second)}]');
        if (operation == 2 && held.length < maxHeld) held[anyIdOf(first)] = first!;
      case 3:
        // An owner that is used again after its teardown begins another life.
        notes.add('[$number,${ids[first!] ?? 0},0]');
        ids[first] = null;
      case 4:
        for (final each in first as List<Object?>) {
          if (isInner[each!] != true && (isController(each) || ((isDirect(each) || isStage(each)) && ((each as dynamic)._state as int? ?? 0) & cancelled == 0))) anyIdOf(each);
        }
      case 5:
        count(number);
      case 6:
        return targetOf(number);
      case 7:
        // The functions that tell where each of these ids came from.
        final picked = <Object?>[];
        for (var id = number; id <= lastId && picked.length < 2 * (first as int); id++) {
          final dynamic target = (subscriptions[id] ?? controllers[id])?.target;
          if (target != null) picked.addAll([id, subscriptions.containsKey(id) ? target._onData : target.onListen]);
        }
        return picked;
      case 8:
        return check();
      case 9:
        restoreHandlers();
    }
    return null;
  };
}
