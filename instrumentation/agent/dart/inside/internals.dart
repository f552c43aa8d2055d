// What the agent knows of the private layout of dart:async.
import 'dart:async';

import 'queue_length.dart';
import 'vm.dart';

const _closedBit = 2;
const _cancelledBit = 8;
const _errorHandlerBit = 32;

const _directSubscriptions = {'_ControllerSubscription', '_BroadcastSubscription'};
const _stageSubscriptions = {
  '_ForwardingStreamSubscription',
  '_StateStreamSubscription',
  '_SinkTransformerStreamSubscription',
};

/// Dart's own streams that pass another's events on, and the field that holds that other.
const _upstreamFields = {
  '_WhereStream': '_source',
  '_MapStream': '_source',
  '_ExpandStream': '_source',
  '_HandleErrorStream': '_source',
  '_TakeStream': '_source',
  '_TakeWhileStream': '_source',
  '_SkipStream': '_source',
  '_SkipWhileStream': '_source',
  '_DistinctStream': '_source',
  'CastStream': '_source',
  '_BoundSinkStream': '_stream',
  '_BoundSubscriptionStream': '_stream',
};

enum Phase { active, paused, cancelling, done, cancelled, collected }

/// Throws if this version of Dart is laid out differently. It must schedule no microtask, which
/// would change the order of the program's.
void checkInternals() {
  final controller = StreamController<int>();
  final subscription = controller.stream.where((_) => true).listen(null)..pause();
  controller.add(1);
  final isAsExpected =
      phaseOf(subscription) == Phase.paused &&
      pendingIn(linksOf(subscription).last) == 1 &&
      identical(controllerOf(upstreamOf(controller.stream.skip(1))!), controller) &&
      _meansWhatWeThink(subscription, _closedBit, '_isClosed') &&
      _meansWhatWeThink(subscription, _cancelledBit, '_isCanceled');
  if (!isAsExpected) throw UnsupportedError('dart:async is not laid out as expected.');
}

bool _meansWhatWeThink(Object subscription, int bit, String getter) {
  poke(subscription, '_state', bit);
  return peek(subscription, getter) == true;
}

/// The subscription of Dart's own that does the work of this one, if that can be found.
StreamSubscription<Object?>? coreOf(Object? subscription) {
  if (subscription is! StreamSubscription<Object?>) return null;
  final name = classNameOf(subscription);
  if (name == 'CastStreamSubscription') return coreOf(peek(subscription, '_source'));
  final isCore = _directSubscriptions.contains(name) || _stageSubscriptions.contains(name);
  return isCore ? subscription : null;
}

/// It was given for a stream that had already ended.
bool isBornDone(Object subscription) => classNameOf(subscription) == '_DoneStreamSubscription';

Phase phaseOf(StreamSubscription<Object?> core) {
  final state = peek(core, '_state') as int;
  if (state & _cancelledBit == 0) return core.isPaused ? Phase.paused : Phase.active;
  final cleanUp = peek(core, '_cancelFuture');
  if (cleanUp is Future<Object?> && isPending(cleanUp)) return Phase.cancelling;
  return state & _closedBit == 0 ? Phase.cancelled : Phase.done;
}

/// Versions of Dart that lack the bit never set it, so the handler itself is looked at too.
bool hasErrorHandler(Object core, Function handler) {
  if ((peek(core, '_state') as int) & _errorHandlerBit != 0) return true;
  return handler is! void Function(Object, StackTrace) || (!_hasBit && handler != _noErrorHandler);
}

final _sample = StreamController<int>().stream.listen(null, onError: (Object _) {});
final _hasBit = (peek(_sample, '_state') as int) & _errorHandlerBit != 0;
final _noErrorHandler = peek(StreamController<int>().stream.listen(null), '_onError');

bool _isOwnFuture(Object future) => const {'Future', '_Future'}.contains(classNameOf(future));

/// A future of a package's own class cannot be asked, and counts as complete.
bool isPending(Future<Object?> future) {
  return _isOwnFuture(future) && peek(future, '_isComplete') == false;
}

/// The error with which a future has completed, if it has.
Object? errorOf(Future<Object?> future) {
  if (!_isOwnFuture(future) || peek(future, '_hasError') != true) return null;
  return (peek(future, '_error') as AsyncError).error;
}

/// A subscription, and those of its operators, up to the one that a controller feeds.
List<Object> linksOf(Object core) {
  final links = [core];
  while (_stageSubscriptions.contains(classNameOf(links.last))) {
    final input = coreOf(peek(links.last, '_subscription'));
    if (input == null) break;
    links.add(input);
  }
  return links;
}

/// The stream that a subscription was made on.
Stream<Object?>? streamOf(Object core) {
  final last = linksOf(core).last;
  if (!_directSubscriptions.contains(classNameOf(last))) return null;
  final controller = peek(last, '_controller') as StreamController<Object?>;
  return controller is MultiStreamController ? null : controller.stream;
}

/// The stream of an iterator of Dart's own that has not yet been moved.
Stream<Object?>? streamIn(StreamIterator<Object?> iterator) {
  if (classNameOf(iterator) != '_StreamIterator') return null;
  return peek(iterator, '_stateData') as Stream<Object?>?;
}

/// The input of one of Dart's own operators, such as `map`.
Stream<Object?>? upstreamOf(Object stream) {
  final field = _upstreamFields[classNameOf(stream)];
  return field == null ? null : peek(stream, field) as Stream<Object?>;
}

/// `takeWhile` for a `_TakeWhileStream`.
String operatorNameOf(Object stream) {
  final name = classNameOf(stream).replaceAll(RegExp(r'^_|Stream$'), '');
  return name.startsWith('Bound') ? 'transform' : name[0].toLowerCase() + name.substring(1);
}

/// The controller behind what `controller.stream` or `controller.sink` gave.
Object? controllerOf(Object view) => switch (classNameOf(view)) {
  '_ControllerStream' || '_BroadcastStream' => peek(view, '_controller'),
  '_StreamSinkWrapper' => peek(view, '_target'),
  _ => null,
};

bool isOwnController(Object object) {
  final name = classNameOf(object);
  return object is StreamController<Object?> && RegExp(r'^_\w*StreamController$').hasMatch(name);
}

bool isBroadcastController(Object controller) => classNameOf(controller).contains('Broadcast');

/// The events that a controller holds until it gets its listener.
int unheardIn(Object controller) {
  if (isBroadcastController(controller) || peek(controller, '_isInitialState') != true) return 0;
  return lengthOfQueue(peek(controller, '_pendingEvents'));
}

/// The subscriptions that a controller feeds, up to a limit.
List<Object> listenersOf(StreamController<Object?> controller, int limit) {
  if (!controller.hasListener) return [];
  if (!isBroadcastController(controller)) return [peek(controller, '_subscription')!];
  final listeners = <Object>[];
  var next = peek(controller, '_firstSubscription');
  while (next != null && listeners.length < limit) {
    listeners.add(next);
    next = peek(next, '_next');
  }
  return listeners;
}

/// Whether `close` was called, and its future has not completed.
bool isClosing(StreamController<Object?> controller) {
  if (!controller.isClosed) return false;
  final done = peek(controller, '_doneFuture');
  return done is Future<Object?> && isPending(done);
}

int pendingIn(Object core) => lengthOfQueue(peek(core, '_pending'));
