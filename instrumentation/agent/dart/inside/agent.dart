import 'dart:async';
import 'dart:io';
import 'dart:isolate';

import 'heap_snapshot.dart';
import 'additions.dart';
import 'crashes.dart';
import 'inputs.dart';
import 'internals.dart';
import 'lifetimes.dart';
import 'listens.dart';
import 'outbox.dart';
import 'pulse.dart';
import 'site.dart';
import 'sources.dart';
import 'subscription.dart';
import 'telemetry.dart';
import 'tracked.dart';

const _flushEveryMs = 100;

/// How long one flush may spend on what has not asked to be read.
const _readingMicroseconds = 2000;

/// New objects are held until a sweep. A program that never yields is swept after this many.
const _sweepEvery = 256;
const _additionsPerClockRead = 32;

/// An isolate can be killed at any moment, so a change is flushed right after the event that made
/// it. This many such flushes are allowed between two regular ones.
const _promptFlushes = 8;

/// This many listens between two flushes get our handlers at once. The rest get them if they last.
const _promptIntercepts = 500;
const _lateIntercepts =
    'Over 500 Dart subscriptions were made in a tenth of a second, so an error in the first moments '
    'of one may have been missed. If the program ended with an error, its output names it.';

/// Watches one isolate. Each that runs a wrapped call starts its own.
class Agent {
  Agent._(this._outbox);

  /// Null where no collector is named, and after any failure.
  static Agent? current = _start();

  /// Unlike [current], asking this starts nothing.
  static var hasStarted = false;

  final Outbox _outbox;
  late final _pulse = Pulse(
    onTurn: ({required isSoon}) => guard(() => _onTurn(isSoon: isSoon)),
    onDrained: () => guard(() => finish('drained')),
  );

  /// The listens that are running now, outermost first.
  final openCalls = <StreamCall>[];
  final _newSubscriptions = <Subscription>[];
  final _newSources = <Object>[];
  final _touched = <(Object, Site)>[];
  var _flushedAt = 0;
  var _flushesLeft = _promptFlushes;
  var _interceptsLeft = _promptIntercepts;

  bool get _isFlushDue => now() - _flushedAt >= _flushEveryMs;

  Subscription? get newest => _newSubscriptions.lastOrNull;

  static Agent? _start() {
    hasStarted = true;
    final folder = Platform.environment['STREAMSCOPE_DART'];
    if (folder == null) return null;
    Agent? agent;
    try {
      agent = Agent._(Outbox(folder));
      agent._outbox.send({'type': 'hello', 'isolate': Isolate.current.debugName, 'pid': pid});
      Zone.root.run(checkInternals);
      Zone.root.run(_rehearse);
      return agent.._connect();
    } on Object catch (error, stack) {
      agent?._tellFailure(error, stack);
      return null;
    }
  }

  void _connect() {
    _pulse.wakeSoon();
    Subscription.onOutlived = _wake;
    Source.onConnected = _addRelay;
    watchCrashes((error, stack) => guard(() => _blameWaits(error, stack)));
    onTestEnded = () => guard(flush);
    onUncaught = (describe) => guard(() {
      telemetry.addError(describe());
      // The error may end the isolate.
      flush();
    });
  }

  /// Runs work of ours. If that fails, the agent says so and goes quiet, and the program goes on.
  void guard(void Function() work) {
    if (current == null) return;
    try {
      work();
    } on Object catch (error, stack) {
      current = null;
      _pulse.stop();
      _tellFailure(error, stack);
    }
  }

  void _tellFailure(Object error, StackTrace stack) {
    try {
      _outbox.send({'type': 'failure', 'reason': clipText('$error\n$stack')});
    } on FileSystemException {
      // The collector has gone, which is what failed in the first place.
    }
  }

  void add(Subscription subscription) {
    _makeRoom();
    _newSubscriptions.add(subscription);
  }

  void dropNewest() => _newSubscriptions.removeLast().isOver = true;

  void addSource(Object source) {
    _makeRoom();
    _newSources.add(source);
  }

  /// Notes a `pause`, a `cancel` or a `close` that is about to be called.
  void touch(Object object, Site site) {
    _makeRoom();
    _touched.add((object, site));
  }

  void interceptSoon(Listen listen) {
    // A guarded zone survives an error, so there a missed one would never show.
    if (!identical(Zone.current.errorZone, Zone.root)) return listen.intercept();
    _interceptsLeft--;
    if (_interceptsLeft >= 0) return listen.intercept();
    if (telemetry.hasGap('intercepts')) return;
    telemetry.setGap('intercepts', _lateIntercepts);
    _outbox.send(telemetry.takeBatch());
  }

  /// Sends what has changed. It reads what is new or urgent, and the rest in turn.
  void flush() {
    _sweep();
    watchlist.readInTurn(microseconds: _readingMicroseconds);
    watchlist.readUrgent();
    _outbox.send(telemetry.takeBatch());
  }

  /// Sends the last state of everything.
  void finish(String exit) {
    _sweep();
    watchlist.readAll();
    // A program that got this far has had no error that nothing handled.
    telemetry.setGap('intercepts', '');
    _outbox.send(telemetry.takeBatch(exit: exit));
    writeLastSnapshot(_outbox);
  }

  void _blameWaits(Object error, StackTrace stack) {
    for (final wait in [..._newSubscriptions, ...watchlist.all].whereType<Wait>()) {
      wait.reportIfFailedWith(error, stack);
    }
  }

  void _onTurn({required bool isSoon}) {
    // A listen that threw has left its call behind.
    openCalls.clear();
    if (_isFlushDue) return _flushOnTime();
    if (!isSoon) return;
    _flushesLeft--;
    flush();
  }

  void _flushOnTime() {
    // The isolate is still here, so no error went unhandled in the meantime.
    if (_interceptsLeft >= 0) telemetry.setGap('intercepts', '');
    _flushesLeft = _promptFlushes;
    _interceptsLeft = _promptIntercepts;
    flush();
    answerSnapshotRequest(_outbox);
    _flushedAt = now();
  }

  void _wake() {
    if (_flushesLeft > 0) _pulse.wakeSoon();
  }

  /// This comes before an addition, so that the newest object is never swept half made.
  void _makeRoom() {
    _wake();
    final count = _newSubscriptions.length + _newSources.length + _touched.length;
    if (count >= _sweepEvery) _sweep();
    // Microtasks alone can keep the event loop from ever giving us a turn.
    if (count % _additionsPerClockRead == _additionsPerClockRead - 1 && _isFlushDue) _flushOnTime();
  }

  void _sweep() {
    endRun();
    final subscriptions = [..._newSubscriptions];
    _newSubscriptions.clear();
    if (subscriptions.any(_isOnConnection)) _assignConnections(subscriptions);
    for (final subscription in subscriptions) {
      subscription.enrol();
    }
    _newSources.where((each) => each is! StreamController || !each.isClosed).forEach(sourceOf);
    _newSources.clear();
    for (final (object, site) in _touched) {
      _noteTouch(object, site);
    }
    _touched.clear();
  }

  void _noteTouch(Object object, Site site) {
    if (listensByHandle[object] case final listen?) {
      watchlist.hurry(listen..stateSite = site);
    } else if (object is StreamController<Object?> && isOwnController(object)) {
      if (isClosing(object)) sourceOf(object).closeSite = site;
      if (knownSourceOf(object) case final source?) watchlist.hurry(source);
    }
  }

  void _addRelay(Source broadcast, Object handle, Stream<Object?> upstream) {
    final core = coreOf(handle);
    if (core == null) return;
    final site = broadcast.site ?? const Site('', 0, 0, 'asBroadcastStream', isDependency: true);
    Listen(site, null, StreamCall(site, upstream), handle, core)
      ..feeds = broadcast
      ..isRelay = true
      ..enrol();
  }
}

/// Takes a subscription of our own through a flush, and discards the records. The VM then
/// compiles the agent at the start, and not in the middle of one of the program's frames.
void _rehearse() {
  const site = Site('', 0, 0, 'rehearsal', ownerKind: 'disposable');
  final controller = StreamController<int>.broadcast();
  final stream = controller.stream.skip(0);
  final handle = stream.listen(null);
  final owner = Lifetime('');
  final listen = Listen(site, owner, StreamCall(site, stream), handle, handle)..enrol();
  owner.end('', site);
  watchlist.readAll();
  // A cancel would schedule a microtask.
  listen.isOver = true;
  sourceOf(controller).isOver = true;
  telemetry.takeBatch();
}

bool _isOnConnection(Subscription each) => each is Listen && connectionOf(each.stream) != null;

/// What one run of a block subscribes to, beside listening to a connection, belongs to that.
void _assignConnections(List<Subscription> subscriptions) {
  final run = <Subscription>[];
  void closeRun() {
    final listens = run.whereType<Listen>();
    final connection = listens.map((each) => connectionOf(each.stream)).nonNulls.firstOrNull;
    for (final each in connection == null ? const <Subscription>[] : run) {
      if (_isOnConnection(each)) continue;
      each.connection = connection;
      connection?.add(each);
    }
    run.clear();
  }

  for (final each in subscriptions.where((each) => !each.site.isDependency)) {
    final first = run.firstOrNull?.site;
    final isSameBlock = first?.block == each.site.block && first?.file == each.site.file;
    final isNextRun = !isSameBlock || run.any((other) => identical(other.site, each.site));
    if (isNextRun && run.length > 1) closeRun();
    if (isNextRun) run.clear();
    run.add(each);
  }
  closeRun();
}
