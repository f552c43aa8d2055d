// What rewritten code calls. src/targets/dart/rewriter puts these around the program's own
// expressions. Each gives back what it was handed, and does little for a value that is no stream.
import 'dart:async';

import 'additions.dart';
import 'agent.dart';
import 'identity.dart';
import 'inputs.dart';
import 'internals.dart';
import 'lifetimes.dart';
import 'listeners.dart';
import 'listens.dart';
import 'runners.dart';
import 'site.dart';
import 'sources.dart';
import 'telemetry.dart';
import 'vm.dart';

export 'site.dart';

void _run(void Function(Agent) work) {
  final agent = Agent.current;
  agent?.guard(() => work(agent));
}

/// Evaluates its first argument before an expression that has no room for a statement.
T after<T>(void first, T value) => value;

/// Comes first in `main`, and before code that asks where its script is.
void start() => _run((_) => restoreScript());

/// Comes first in a method that subscribes. Its closures then hold this, and not the object.
Object? ownerOf(Object self, bool mayRevive) {
  return canBeKey(self) ? lifetimeOf(self, mayRevive: mayRevive) : null;
}

/// The owner of what a Riverpod provider subscribes to.
Object? provider(Object? Function() readRef, Object? otherwise) {
  try {
    return providerOf(readRef()) ?? otherwise;
  } on Object {
    // A notifier has no ref until it is in use.
    return otherwise;
  }
}

Lifetime? _lifetime(Object? owner) {
  return (owner is Lifetime? ? owner : ownerOf(owner, true)) as Lifetime?;
}

/// Comes first in a teardown.
void tearingDown(Object self, Site site) {
  if (!canBeKey(self)) return;
  final lifetime = knownLifetimeOf(self);
  if (lifetime != null) _run((_) => lifetime.end(site.name, site));
  knownSourceOf(self)?.isDisposed = true;
}

/// Comes first in a notifier's `notifyListeners`.
void notifying(Object self) => knownSourceOf(self)?.events++;

/// Comes first in a method such as `removeListener`.
void removing(Object self, Object? handler, String api) {
  if (handler != null) _run((_) => removeListener(api, self, handler));
}

/// Comes first in a method that removes all of a source's listeners.
void removingAll(Object self, String api) => _run((_) => removeAllListeners(api, self));

/// The receiver of a `listen`, of a wait or of an operator.
@pragma('vm:prefer-inline')
T receiver<T>(T value, Site site) {
  if (value is Stream<Object?>) Agent.current?.openCalls.add(StreamCall(site, value));
  return value;
}

/// Ends the call that [receiver] began at this site.
StreamCall? _close(Agent agent, Site site) {
  final calls = agent.openCalls;
  for (var index = calls.length - 1; index >= 0; index--) {
    final call = calls[index];
    if (!identical(call.site, site)) continue;
    calls.length = index;
    return call;
  }
  return null;
}

/// Holds a result on its way out. A generic function would give the result the type that its
/// context asks for, and so keep an assignment from promoting a local variable.
class Result<T> {
  @pragma('vm:prefer-inline')
  const Result(this._value);

  final T _value;

  @pragma('vm:prefer-inline')
  T listened(Site site, Object? owner) {
    final Object? value = _value;
    if (value is StreamSubscription<Object?>) _run((it) => _onListen(it, value, site, owner));
    return _value;
  }

  @pragma('vm:prefer-inline')
  T waitedHere(Site site, Object? owner) => waited(_value, site, owner);

  @pragma('vm:prefer-inline')
  T operatedHere(Site site) => operated(_value, site);
}

void _onListen(Agent agent, StreamSubscription<Object?> handle, Site site, Object? owner) {
  final core = coreOf(handle);
  final call = _close(agent, site) ?? _callBehind(core, site);
  final outer = agent.openCalls.lastOrNull;
  if (site.isDependency && outer != null) {
    if (call != null) outer.inner.add(call..result = handle);
    return;
  }
  if (isBornDone(handle)) return;
  // A package's own kind of subscription mostly wraps the one that it made last.
  final readable = core ?? coreOf(call?.inner.lastOrNull?.result) ?? call?.innerCores.firstOrNull;
  if (readable == null) return _noteUnreadable(site);
  // A stream class of the user's own hands on the subscription that it made.
  if (agent.newest case final Listen inner when inner.isFor(readable)) {
    if (inner.stream case final stream?) call?.inner.add(StreamCall(inner.site, stream));
    inner.isHandedOn = true;
    agent.dropNewest();
  }

  final listen = Listen(site, _lifetime(owner), call, handle, readable)..served = outer;
  if (site.isDependency) listen.stack = StackTrace.current;
  if (!site.isDependency && site.waits == null) agent.interceptSoon(listen);
  agent.add(listen);
}

/// Where the receiver could not be wrapped, the subscription itself leads to its stream.
StreamCall? _callBehind(Object? core, Site site) {
  final stream = core == null ? null : streamOf(core);
  return stream == null ? null : StreamCall(site, stream);
}

void _noteUnreadable(Site site) {
  if (site.isDependency) return;
  const message = 'This listen gives a subscription of a class whose state cannot be read';
  telemetry.addGapAt(site, '$message, so it was not judged. Check that it is cancelled.');
}

/// The result of a call such as `first` or `toList`.
@pragma('vm:prefer-inline')
T waited<T>(T value, Site site, Object? owner) {
  if (value is Future<Object?>) _onWait(value, site, owner);
  return value;
}

void _onWait(Future<Object?> future, Site site, Object? owner) => _run((agent) {
  final call = _close(agent, site);
  if (call != null) agent.add(Wait(site, _lifetime(owner), call, future));
});

/// The result of a `timeout` on the future of a wait.
T limited<T>(T value, Site site) {
  final newest = Agent.current?.newest;
  if (newest is Wait && identical(newest.site, site) && value is Future<Object?>) {
    newest.limited = value;
  }
  return value;
}

/// The stream of an `await for`.
Stream<T> looped<T>(Stream<T> stream, Site site, Object? owner) => _Looped(stream, site, owner);

class _Looped<T> extends Stream<T> {
  _Looped(this._stream, this._site, this._owner);

  final Stream<T> _stream;
  final Site _site;
  final Object? _owner;

  @override
  @pragma('vm:invisible')
  StreamSubscription<T> listen(
    void Function(T)? onData, {
    Function? onError,
    void Function()? onDone,
    bool? cancelOnError,
  }) {
    final stream = receiver(_stream, _site);
    return Result(
      stream.listen(onData, onError: onError, onDone: onDone, cancelOnError: cancelOnError),
    ).listened(_site, _owner);
  }
}

/// The result of an operator.
@pragma('vm:prefer-inline')
T operated<T>(T value, Site site) {
  if (value is Stream<Object?>) _onOperator(value, site);
  return value;
}

void _onOperator(Stream<Object?> stream, Site site) => _run((agent) {
  final upstream = _close(agent, site)?.stream;
  if (upstream == null || identical(upstream, stream)) return;
  origins[stream] ??= Origin(site, upstream: upstream);
});

/// The receiver of an `add`.
@pragma('vm:prefer-inline')
T filled<T>(T value, Site site) {
  if (!continuesRun(value, site) && value is EventSink<Object?>) _onAdd(value, site);
  return value;
}

@pragma('vm:never-inline')
void _onAdd(Object sink, Site site) => _run((_) => beginRun(sink, site));

/// The receiver of a `pause`, a `cancel` or a `close`.
T touched<T>(T value, Site site) {
  if (value is StreamSubscription<Object?> || value is StreamController<Object?>) {
    _run((agent) => agent.touch(value as Object, site));
  }
  return value;
}

/// The receivers of calls such as `addListener` whose handlers are yet to be evaluated.
final _notifiers = <Site, Object?>{};

T notifier<T>(T value, Site site) => _notifiers[site] = value;

/// The handler of a call such as `addListener`.
T handler<T>(T value, Site site, Object? owner) {
  final source = _notifiers.remove(site);
  if (canBeKey(source) && canBeKey(value)) {
    _run((agent) => agent.add(Listener(site, _lifetime(owner), source!, value!)));
  }
  return value;
}

/// The first argument of `exit`, or of `Isolate.exit`.
T exiting<T>(T value) {
  _run((agent) => agent.finish('exited'));
  return value;
}

/// The function of an `Isolate.run`, whose isolate exits as soon as it has its result.
FutureOr<R> Function() computing<R>(FutureOr<R> Function() compute) => _Computation(compute).run;

class _Computation<R> {
  _Computation(this._compute);

  final FutureOr<R> Function() _compute;

  @pragma('vm:invisible')
  FutureOr<R> run() {
    final result = _compute();
    if (result is Future<R>) {
      result.whenComplete(_finish).ignore();
    } else {
      _finish();
    }
    return result;
  }

  @pragma('vm:invisible')
  static void _finish() {
    if (Agent.hasStarted) exiting(null);
  }
}

/// The program of a `Process.start`, or the script of an `Isolate.spawnUri`.
T started<T>(T value, Site site) {
  if (value is Uri || RegExp(r'(?:^|/)dart$').hasMatch(value is String ? value : '')) {
    const message = 'The Dart program that is started here is not watched. Run it by itself.';
    _run((_) => telemetry.addGapAt(site, message));
  }
  return value;
}

/// Fails to compile as the argument of a call on `dynamic`, which would fail only when it runs.
class Typed<T> {
  const Typed() : assert(identical(T, int));
}

/// Hooks that follow an expression, for where none can be put around it.
extension StreamscopeHooks<T> on T {
  /// A `listen` in a cascade.
  void $listened(Typed<int> _, Site site, Object? owner) => Result(this).listened(site, owner);

  /// The receiver of an `addListener` in a cascade.
  T $notifier(Typed<int> _, Site site) => notifier(this, site);

  /// A new controller, stream or subject.
  void $made(Typed<int> _, Site site) => _run((agent) {
    final Object? made = this;
    if (made is! Stream<Object?> && made is! StreamController<Object?>) return;
    final source = controllerOf(made!) ?? made;
    origins[source] ??= Origin(site);
    if (made is StreamController<Object?>) agent.addSource(source);
  });

  /// A new timer, port, ticker or animation controller.
  void $running(Typed<int> _, Site site, Object? owner) => _run((agent) {
    if (canBeKey(this)) agent.add(Runner(site, _lifetime(owner), this as Object));
  });

  /// A new `StreamIterator`.
  void $iterating(Typed<int> _, Site site, Object? owner) => _run((agent) {
    final Object? iterator = this;
    if (iterator is! StreamIterator<Object?>) return;
    final stream = streamIn(iterator);
    if (stream != null)
      agent.add(Iteration(site, _lifetime(owner), StreamCall(site, stream), iterator));
  });
}
