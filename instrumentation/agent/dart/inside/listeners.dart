// Handlers that are added to a source and removed again, as on Flutter's notifiers.
import 'internals.dart';
import 'sources.dart';
import 'subscription.dart';
import 'telemetry.dart';
import 'tracked.dart';

/// The live listeners, by their handler's hash.
final _byHash = <int, List<Listener>>{};

/// Two tear-offs of one method are equal, and an observer is matched by identity.
int _hashOf(Object handler) => handler is Function ? handler.hashCode : identityHashCode(handler);

class Listener extends Subscription {
  Listener(super.site, super.owner, Object source, Object handler)
    : _source = sourceOf(source),
      _handler = WeakReference(handler),
      _hash = _hashOf(handler) {
    _source.api = site.api;
    if (site.hasLastingSource) _source.isPermanent = true;
    _eventsBefore = _source.events;
    (_byHash[_hash] ??= []).add(this);
  }

  final Source _source;
  final WeakReference<Object> _handler;
  final int _hash;
  late final int _eventsBefore;
  var _isRemoved = false;

  @override
  int get events => _source.events - _eventsBefore;

  @override
  Iterable<Object?> get held => [_handler.target];

  @override
  Object? get holder => _source.object;

  @override
  Phase readPhase() {
    if (_isRemoved) return Phase.cancelled;
    // A source that still had the handler would keep it alive.
    final isDropped = _handler.target == null;
    if (!isDropped && !_source.isDisposed && !_source.isOver) return Phase.active;
    _unlist();
    return isDropped ? Phase.collected : Phase.done;
  }

  @override
  void settle() {}

  @override
  Json describe(Phase phase) => {
    'inputs': [
      {'stream': _source.id, 'stages': <Json>[]},
    ],
  };

  void _remove() {
    _isRemoved = true;
    _unlist();
    if (wasSent) watchlist.hurry(this);
  }

  void _unlist() {
    final listeners = _byHash[_hash]?..remove(this);
    if (listeners?.isEmpty ?? false) _byHash.remove(_hash);
  }

  bool _has(String api, Object handler) {
    final own = _handler.target;
    return site.api == api && (own is Function ? own == handler : identical(own, handler));
  }
}

/// A view such as a `CurvedAnimation` shares its listeners with its parent. So where the source
/// is not one that the handler was added to, any listener with that handler is the one.
void removeListener(String api, Object source, Object handler) {
  final candidates = _byHash[_hashOf(handler)]?.where((each) => each._has(api, handler));
  if (candidates == null) return;
  final known = knownSourceOf(source);
  final onSource = candidates.where((each) => identical(each._source, known));
  final listener = onSource.firstOrNull ?? candidates.firstOrNull;
  listener?._remove();
}

void removeAllListeners(String api, Object source) {
  final known = knownSourceOf(source);
  final all = _byHash.values.expand((each) => each);
  for (final listener in all.where((each) => identical(each._source, known)).toList()) {
    if (listener.site.api == api) listener._remove();
  }
}
