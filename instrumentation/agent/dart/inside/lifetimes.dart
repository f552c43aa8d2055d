// The things that end, and should take their subscriptions with them.
import 'dart:async';
import 'dart:io';
import 'dart:math';

import 'site.dart';
import 'telemetry.dart';
import 'vm.dart';

/// What a lifetime tells when it ends.
abstract interface class Member {
  bool get isOver;
  void onLifetimeEnded();
}

class Lifetime {
  Lifetime(this.name, {this.kind, this.beganAt});

  final String name;
  final int? beganAt;
  late final id = telemetry.nextId();

  /// Its entry in the catalogue. An object's is unknown until a teardown of it is known.
  String? kind;
  ({int time, String method, Site? site})? ending;
  final _members = <Member>[];
  var _pruneAt = 16;

  bool get hasEnded => ending != null;

  void add(Member member) {
    _members.add(member);
    if (_members.length < _pruneAt) return;
    _members.removeWhere((each) => each.isOver);
    _pruneAt = max(16, _members.length * 2);
  }

  void end(String method, [Site? site]) {
    if (hasEnded) return;
    ending = (time: now(), method: method, site: site);
    kind = site?.ownerKind ?? kind;
    for (final member in _members) {
      member.onLifetimeEnded();
    }
    _members.clear();
  }

  Json toJson() => compact({
    'id': id,
    'kind': kind,
    'name': clipName(name),
    'beganAt': beganAt,
    if (ending case (:final time, :final method, :final site))
      'disposal': {'time': time, 'method': method, 'site': telemetry.idOf(site)},
  });
}

final _ofObjects = Expando<Lifetime>();

/// With `mayRevive`, an object that is used again after its teardown begins another lifetime.
Lifetime lifetimeOf(Object object, {required bool mayRevive}) {
  final known = _ofObjects[object];
  if (known != null && !(known.hasEnded && mayRevive)) return known;
  return _ofObjects[object] = Lifetime(classNameOf(object));
}

Lifetime? knownLifetimeOf(Object object) => _ofObjects[object];

/// A lifetime whose end calls no method that we could wrap, so it has to be asked.
class PolledLifetime extends Lifetime {
  PolledLifetime(super.name, Object subject, this._isOver, {required super.kind})
    : _subject = WeakReference(subject);

  final WeakReference<Object> _subject;
  final bool Function(Object) _isOver;

  /// A subject that became garbage was never seen to end, so its end is not reported.
  void poll() {
    final subject = _subject.target;
    if (!hasEnded && subject != null && _isOver(subject)) end('close');
  }
}

final _ofConnections = Expando<PolledLifetime>();

/// The lifetime of a stream that is a network connection.
PolledLifetime? connectionOf(Object? stream) {
  if (stream is WebSocket) {
    bool isClosed(Object socket) => (socket as WebSocket).closeCode != null;
    return _ofConnections[stream] ??= PolledLifetime(
      'A WebSocket',
      stream,
      isClosed,
      kind: 'dart-connection',
    );
  }
  if (stream is Socket && classNameOf(stream).startsWith('_S')) {
    bool isClosed(Object socket) => peek(socket, '_raw') == null;
    return _ofConnections[stream] ??= PolledLifetime(
      'A socket',
      stream,
      isClosed,
      kind: 'dart-connection',
    );
  }
  return null;
}

final _ofRefs = Expando<Lifetime>();

/// The lifetime of one build of a Riverpod provider, if this is its `ref`.
Lifetime? providerOf(Object? ref) {
  if (ref == null || !canBeKey(ref)) return null;
  final known = _ofRefs[ref];
  if (known != null) return known;
  final lifetime = Lifetime('The provider', kind: 'provider');
  try {
    (ref as dynamic).onDispose(() => lifetime.end('onDispose'));
  } on NoSuchMethodError {
    return null;
  } on Object {
    // A ref refuses callbacks once it has been disposed, and while it runs others.
    if ((ref as dynamic).mounted != false) return null;
    lifetime.end('onDispose');
  }
  return _ofRefs[ref] = lifetime;
}

/// These run before or after a group's tests, and what they set up is meant to be shared.
final _groupCallback = RegExp(r'\((?:setUpAll|tearDownAll)\)$');
final _ofInvokers = Expando<Lifetime>();
var _lastTestBeganAt = 0;

/// Called when a test has ended, after all of its clean-up.
void Function()? onTestEnded;

/// The test of package:test in whose zone this code runs.
Lifetime? currentTest() {
  final Object? invoker = Zone.current[#test.invoker];
  if (invoker == null) return null;
  final known = _ofInvokers[invoker];
  if (known != null) return known;
  final dynamic liveTest = (invoker as dynamic).liveTest;
  final name = liveTest.test.name as String;
  if (_groupCallback.hasMatch(name)) return null;

  // No two tests begin in the same millisecond, so that a source's age tells which one made it.
  _lastTestBeganAt = max(now(), _lastTestBeganAt + 1);
  final test = Lifetime("The test '$name'", kind: 'test', beganAt: _lastTestBeganAt);
  void onComplete(Object? _) {
    test.end('test');
    onTestEnded?.call();
  }

  Zone.root.run(() => (liveTest.onComplete as Future<Object?>).then(onComplete));
  return _ofInvokers[invoker] = test;
}
