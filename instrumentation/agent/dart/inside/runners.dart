import 'dart:async';
import 'dart:isolate';

import 'internals.dart';
import 'lifetimes.dart';
import 'sources.dart';
import 'subscription.dart';
import 'telemetry.dart';
import 'vm.dart';

/// Something that the runtime itself keeps going: a periodic timer, a port, a ticker or an
/// animation controller.
class Runner extends Subscription {
  Runner(super.site, super.owner, Object object)
    : _object = WeakReference(object),
      _own = _isAnimation(object) ? lifetimeOf(object, mayRevive: false) : null;

  final WeakReference<Object> _object;

  /// An animation's own lifetime, which its `dispose` ends.
  final Lifetime? _own;

  @override
  int? get events => switch (_object.target) {
    Timer(:final tick) => tick,
    _ => null,
  };

  /// The VM does not hold a port itself, but the controller behind it.
  @override
  Iterable<Object?> get held => switch (_object.target) {
    final ReceivePort port => [peek(port, '_controller')],
    final other => [other],
  };

  @override
  Phase readPhase() {
    final object = _object.target;
    if (object == null) return Phase.collected;
    if (_own?.hasEnded ?? false) return Phase.cancelled;
    // An animation that stands still may be started again, for as long as its owner lives.
    final mayRestart = _own != null && ![owner, test].any((each) => each?.hasEnded ?? false);
    return mayRestart || _isRunning(object) ? Phase.active : Phase.cancelled;
  }

  @override
  void settle() {}

  @override
  Json describe(Phase phase) => {
    'inputs': [
      {'stream': clockAt(site).id, 'stages': <Json>[]},
    ],
  };
}

bool _isAnimation(Object object) => object is! Timer && object is! ReceivePort;

bool _isRunning(Object object) {
  if (object is Timer) return object.isActive;
  if (object is ReceivePort) {
    return !(peek(object, '_controller') as StreamController<Object?>).isClosed;
  }
  try {
    final dynamic animation = object;
    final isTicker = classNameOf(object).endsWith('Ticker');
    return (isTicker ? animation.isActive : animation.isAnimating) == true;
  } on NoSuchMethodError {
    // It only shares its name with Flutter's class.
    return false;
  }
}
