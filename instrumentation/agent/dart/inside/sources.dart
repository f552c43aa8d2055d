// Where events come from: controllers, subjects, notifiers and timers.
import 'dart:async';
import 'dart:math';

import 'internals.dart';
import 'lifetimes.dart';
import 'site.dart';
import 'telemetry.dart';
import 'tracked.dart';
import 'vm.dart';

/// How many of a controller's listeners are searched for a backlog at each reading.
const _maxListenersRead = 64;

/// The call that made a stream.
class Origin {
  Origin(this.site, {this.upstream}) : madeAt = _birthTime(site);

  final Site site;
  final int madeAt;

  /// The stream that an operator was applied to. The result holds that anyway.
  final Stream<Object?>? upstream;
}

/// What is made outside any test, or for a global variable, is older than every test.
int _birthTime(Site site) => site.isTopLevel ? 0 : currentTest()?.beganAt ?? 0;

final origins = Expando<Origin>();
final _sources = Expando<Source>();

Source? knownSourceOf(Object object) => _sources[object];

Source sourceOf(Object object) {
  final known = _sources[object];
  if (known != null) return known;
  final source = Source(object);
  watchlist.add(source);
  return _sources[object] = source;
}

class Source extends Tracked {
  Source(Object object) : _object = WeakReference(object), _origin = _withoutUpstream(object);

  final WeakReference<Object> _object;
  final ({Site site, int madeAt})? _origin;
  var api = 'dart';
  String? _type;

  /// The events that the user's code has added, or the times that it has notified.
  var events = 0;
  Site? fillSite;
  Site? closeSite;
  var isDisposed = false;
  var isPermanent = false;
  var wasListened = false;

  /// An operator such as `asyncMap` listens to it, through a subscription that we are not handed.
  var hasHiddenListener = false;

  /// Starts watching the subscription through which `asBroadcastStream` holds its own source.
  static late void Function(Source, Object subscription, Stream<Object?> upstream) onConnected;
  var _isConnected = false;

  Object? get object => _object.target;
  Site? get site => _origin?.site;
  String get type => _type ??= clipName(_typeOf(_object.target));

  @override
  void read() {
    final object = _object.target;
    if (object == null) return _forget();
    final controller = _controllerIn(object);
    final isClosed = isDisposed || (object is StreamController<Object?> && object.isClosed);
    final isStuck = closeSite != null && controller != null && isClosing(controller);
    hold(isStuck ? object : null);
    sendIfChanged('streams', {
      'id': id,
      'api': api,
      'type': type,
      'site': telemetry.idOf(site),
      'madeAt': _origin?.madeAt,
      'events': events,
      'closed': flag(isClosed),
      'permanent': flag(isPermanent),
      'timer': flag(site?.name.endsWith('.periodic') ?? false),
      'multicast': flag(controller != null && isBroadcastController(controller)),
      'resource': flag(_hasCleanUp(object)),
      'closeSite': isStuck ? telemetry.idOf(closeSite) : null,
      'abandoned': controller == null ? null : _abandonment(object, controller),
      'buffer': _replay(object) ?? (controller == null ? null : _backlog(controller)),
    });
  }

  void _forget() {
    isOver = true;
    if (wasSent) telemetry.add('collected', id);
  }

  String _typeOf(Object? object) {
    if (object == null) return 'Stream';
    if (classNameOf(object) == '_AsBroadcastStream') return 'asBroadcastStream';
    if (site case Site(:final name)) return name.replaceFirst(RegExp(r'^Stream\.'), '');
    if (!isOwnController(object)) return classNameOf(object).replaceFirst('_', '');
    return isBroadcastController(object) ? 'StreamController.broadcast' : 'StreamController';
  }

  /// Dart's own factories set an `onCancel` for their plumbing, which releases nothing.
  bool _hasCleanUp(Object object) {
    if (!isOwnController(object) || (site?.name.startsWith('Stream.') ?? false)) return false;
    return (object as StreamController<Object?>).onCancel != null;
  }

  Json? _abandonment(Object object, StreamController<Object?> controller) {
    if (classNameOf(object) == '_AsBroadcastStream') return _keptByBroadcast(object, controller);
    if (fillSite == null || controller.hasListener || controller.isClosed) return null;
    // Adding to a broadcast that nobody hears is usual, unless its onListen started something that
    // no onCancel stops.
    final runsOn = isBroadcastController(controller)
        ? wasListened && identical(object, controller) && _startsWithoutStopping(controller)
        : peek(controller, '_isCanceled') == true;
    return runsOn ? {'how': 'still-added', 'site': telemetry.idOf(fillSite)} : null;
  }

  Json? _keptByBroadcast(Object stream, StreamController<Object?> controller) {
    final subscription = peek(stream, '_subscription');
    if (subscription == null) return null;
    if (!_isConnected) onConnected(this, subscription, peek(stream, '_source') as Stream<Object?>);
    _isConnected = true;
    return controller.hasListener ? null : {'how': 'kept', 'site': telemetry.idOf(site)};
  }

  Json? _backlog(StreamController<Object?> controller) {
    final unheard = unheardIn(controller);
    if (unheard > 0) return buffer(unheard, 'no-listener');
    if (!hasHiddenListener) return null;
    final longest = listenersOf(controller, _maxListenersRead).map(pendingIn).fold(0, max);
    return longest > 0 ? buffer(longest, 'slow-consumer') : null;
  }

  /// What RxDart's `ReplaySubject` keeps for later listeners.
  Json? _replay(Object object) {
    if (classNameOf(object) != 'ReplaySubject') return null;
    try {
      final depth = (peek(object, '_queue') as Iterable<Object?>).length;
      return compact({...buffer(depth, 'replay'), 'limit': peek(object, '_maxSize') as int?});
    } on NoSuchMethodError {
      return null;
    }
  }

  Json buffer(int depth, String reason) => compact({
    'name': type,
    'site': telemetry.idOf(site),
    'depth': depth,
    'fillSite': fillSite == null ? null : telemetry.idOf(fillSite),
    'reason': reason,
  });
}

bool _startsWithoutStopping(StreamController<Object?> controller) {
  return controller.onListen != null && controller.onCancel == null;
}

/// A source must not keep its upstream alive.
({Site site, int madeAt})? _withoutUpstream(Object object) {
  final origin = origins[object];
  return origin == null ? null : (site: origin.site, madeAt: origin.madeAt);
}

/// The controller of Dart's own that does an object's work, if that is known.
StreamController<Object?>? _controllerIn(Object object) {
  if (isOwnController(object)) return object as StreamController<Object?>;
  if (classNameOf(object) != '_AsBroadcastStream') return null;
  return peek(object, '_controller') as StreamController<Object?>?;
}

/// The runtime, as the source of all that one site has set running.
class Clock extends Tracked {
  Clock(this._site);

  final Site _site;

  @override
  void read() {
    isOver = true;
    sendIfChanged('streams', {
      'id': id,
      'api': _site.api,
      'type': _site.name,
      'site': telemetry.idOf(_site),
      'timer': true,
    });
  }
}

final _clocks = <Site, Clock>{};

Clock clockAt(Site site) => _clocks[site] ??= Clock(site)..read();
