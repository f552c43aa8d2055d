// Subscriptions to streams.
import 'dart:async';

import 'inputs.dart';
import 'internals.dart';
import 'site.dart';
import 'sources.dart';
import 'subscription.dart';
import 'telemetry.dart';
import 'vm.dart';

/// The protocol takes 64, and the source is one of them.
const _maxStagesOfError = 63;

/// The enrolled subscriptions, by the object that the program holds.
final listensByHandle = Expando<Listen>();

/// Called with an error that nothing handles, before the program hears of it.
late void Function(Json Function() describe) onUncaught;

abstract class _OnStream extends Subscription {
  _OnStream(super.site, super.owner, this._call);

  StreamCall? _call;
  List<Input> _inputs = const [];
  List<WeakReference<Object>> _queues = const [];

  /// The stream that was listened to, until the subscription is enrolled.
  Stream<Object?>? get stream => _call?.stream;

  @override
  Iterable<Object?> get held => _queues.map((each) => each.target);

  List<Input> get inputs {
    final call = _call;
    return call == null ? _inputs : inputsOf(call);
  }

  void _settleWith(Iterable<Object> cores) {
    _inputs = inputs;
    final links = Set<Object>.identity()..addAll(cores.expand(linksOf));
    _queues = links.map(WeakReference.new).toList();
    _call = null;
  }

  Json _errorRecord(Object error, StackTrace stack, {required bool isFromHandler}) {
    final type = error is String ? 'String' : classNameOf(error).replaceFirst(RegExp('^_'), '');
    final input = isFromHandler ? null : inputs.firstOrNull;
    return {
      'time': now(),
      'api': site.api,
      'site': telemetry.idOf(site),
      'isFromHandler': isFromHandler,
      'chain': [
        {'type': clipName(type), 'message': _messageOf(error, type), 'stack': clipText('$stack')},
      ],
      'stages': [
        if (input != null) {'name': input.source.type, 'site': telemetry.idOf(input.source.site)},
        ...?input?.stagesJson.take(_maxStagesOfError),
      ],
    };
  }

  Json _describeInputs(String reason) {
    final queues = _queues.map((each) => each.target).nonNulls;
    final pending = queues.fold(0, (sum, queue) => sum + pendingIn(queue));
    final source = _inputs.firstOrNull?.source;
    return {
      'inputs': [for (final input in _inputs) input.toJson()],
      if (pending > 0 && source != null) 'buffers': [source.buffer(pending, reason)],
    };
  }
}

/// A `listen`, or an `await for`.
class Listen extends _OnStream {
  Listen(super.site, super.owner, super.call, Object handle, StreamSubscription<Object?> core)
    : _new = (handle: handle, core: core);

  ({Object handle, StreamSubscription<Object?> core})? _new;
  WeakReference<StreamSubscription<Object?>>? _core;
  int? _events;

  /// Where the user's code paused or cancelled it.
  Site? stateSite;

  /// The call in whose `onListen` it was made, until the subscription is enrolled.
  StreamCall? served;
  Source? feeds;

  /// It repeats a listen further out, which speaks for both.
  var isHandedOn = false;

  /// Its events are also those of the source that it feeds.
  var isRelay = false;

  StreamSubscription<Object?>? get _target => _new?.core ?? _core?.target;

  bool isFor(Object core) => identical(_target, core);

  @override
  int? get events => _events;

  @override
  Phase readPhase() {
    final core = _target;
    return core == null ? Phase.collected : phaseOf(core);
  }

  @override
  void settle() {
    final (:handle, :core) = _new!;
    if (site.waits == null && !site.isDependency) intercept();
    if (served case final call?) feeds = inputsOf(call).first.source;
    served = null;
    listensByHandle[handle] = this;
    _settleWith([core, ...?_call?.innerCores]);
    _core = WeakReference(core);
    _new = null;
  }

  @override
  Json describe(Phase phase) {
    final mayStall = site.waits != null || phase != Phase.active;
    hold(mayStall ? _target : null);
    // The VM follows a loop's own handler to build stack traces, so it is replaced only for a
    // suspect.
    if (owner?.hasEnded ?? false) intercept();
    if (isRelay) feeds?.events = _events ?? 0;
    final isPausedByUser = phase == Phase.paused && site.waits == null && feeds == null;
    return {
      'waits': site.waits,
      'feeds': feeds?.id,
      'stateSite': stateSite == null || phase == Phase.active ? null : telemetry.idOf(stateSite),
      ..._describeInputs(isPausedByUser ? 'paused' : 'slow-consumer'),
    };
  }

  /// Puts handlers of ours before the program's, to count events and to see errors.
  void intercept() {
    final core = _target;
    if (core == null || _events != null) return;
    _events = 0;
    final zone = peek(core, '_zone') as Zone;
    final isUnguarded = identical(zone.errorZone, Zone.root);
    final onError = peek(core, '_onError') as Function;
    poke(core, '_onData', _dataRelay(peek(core, '_onData') as Function, isUnguarded: isUnguarded));
    if (!hasErrorHandler(core, onError)) poke(core, '_onError', _errorRelay(onError));
  }

  /// The pragmas keep the relay out of stack traces, and the handler in them.
  Function _dataRelay(@pragma('vm:awaiter-link') Function handler, {required bool isUnguarded}) {
    @pragma('vm:invisible')
    void relay(Object? event) {
      _events = _events! + 1;
      try {
        (handler as dynamic)(event);
      } on Object catch (error, stack) {
        // In no guarded zone, what a handler throws ends the isolate.
        if (isUnguarded) _reportError(error, stack, isFromHandler: true);
        rethrow;
      }
    }

    return relay;
  }

  Function _errorRelay(Function handler) {
    @pragma('vm:invisible')
    void relay(Object error, StackTrace stack) {
      _reportError(error, stack, isFromHandler: false);
      (handler as dynamic)(error, stack);
    }

    return relay;
  }

  void _reportError(Object error, StackTrace stack, {required bool isFromHandler}) {
    if (!isHandedOn) onUncaught(() => _errorRecord(error, stack, isFromHandler: isFromHandler));
  }
}

String _messageOf(Object error, String type) {
  try {
    return clipText('$error'.replaceFirst(RegExp('^${RegExp.escape(type)}:? '), ''));
  } on Object {
    return Error.safeToString(error);
  }
}

/// A call such as `first` or `toList`, which listens until its future completes.
class Wait extends _OnStream {
  Wait(super.site, super.owner, super.call, Future<Object?> future) : _new = future;

  Future<Object?>? _new;
  WeakReference<Future<Object?>>? _future;

  /// The future that `timeout` made of this one's.
  Future<Object?>? limited;
  var _hasTimedOut = false;

  Future<Object?>? get future => _new ?? _future?.target;

  @override
  Phase readPhase() {
    final target = future;
    if (target != null) return isPending(target) ? Phase.active : Phase.done;
    // It could be collected only because too many are held, and a gap says that.
    return Phase.done;
  }

  /// Tells of an uncaught error, if it is the one with which this wait has failed.
  void reportIfFailedWith(Object error, StackTrace stack) {
    final target = future;
    if (target == null || !identical(errorOf(target), error)) return;
    onUncaught(() => _errorRecord(error, stack, isFromHandler: false));
  }

  @override
  void settle() {
    hold((_new, stream));
    _future = WeakReference(_new!);
    _new = null;
    _settleWith([...?_call?.innerCores]);
  }

  @override
  Json describe(Phase phase) {
    if (limited case final future? when !isPending(future)) {
      _hasTimedOut = true;
      limited = null;
    }
    return {
      'waits': site.waits,
      'clue': _hasTimedOut ? 'timed-out' : null,
      ..._describeInputs('slow-consumer'),
    };
  }
}

/// A `StreamIterator`, which listens at its first `moveNext`.
class Iteration extends _OnStream {
  Iteration(super.site, super.owner, super.call, Object iterator)
    : _iterator = WeakReference(iterator);

  final WeakReference<Object> _iterator;
  WeakReference<StreamSubscription<Object?>>? _core;

  @override
  Phase readPhase() {
    final iterator = _iterator.target;
    if (iterator == null) return Phase.collected;
    final core = coreOf(peek(iterator, '_subscription'));
    if (core != null) _core ??= WeakReference(core);
    if (core != null) return phaseOf(core);
    return peek(iterator, '_stateData') == null ? Phase.done : Phase.active;
  }

  @override
  void settle() => _settleWith(const []);

  @override
  Json describe(Phase phase) {
    final core = _core?.target;
    if (core == null) return {'inputs': <Json>[]};
    if (_queues.isEmpty) _queues = linksOf(core).map(WeakReference.new).toList();
    return _describeInputs('slow-consumer');
  }
}
