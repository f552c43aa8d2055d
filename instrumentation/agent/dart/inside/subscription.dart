import 'dart:math';

import 'internals.dart';
import 'lifetimes.dart';
import 'site.dart';
import 'telemetry.dart';
import 'tracked.dart';

/// Anything that goes on delivering until it is released.
///
/// A new one holds its objects, and costs little. Only if it is still live at the next sweep is it
/// enrolled: its sources are looked up, it lets go of its objects, and it gets a record.
abstract class Subscription extends Tracked implements Member {
  Subscription(this.site, this.owner) : test = currentTest() {
    owner?.add(this);
    test?.add(this);
    if (owner?.hasEnded ?? false) _eventsAtDisposal = 0;
  }

  /// Called when a lifetime has ended with this still open, as far as is known.
  static void Function()? onOutlived;

  final Site site;
  final Lifetime? owner;
  final Lifetime? test;
  final madeAt = now();

  /// The connection that was listened to beside it.
  PolledLifetime? connection;

  /// For a call that a dependency made, the only way to the user's line.
  StackTrace? stack;
  int? _eventsAtDisposal;
  var _isEnrolled = false;
  late int _siteId;
  late Tally _tally;

  /// How many events it has had, if that is known.
  int? get events => null;

  /// What its release would let go of.
  Iterable<Object?> get held;

  /// What would let go, where others may hold those objects too.
  Object? get holder => null;

  /// Reads where it stands now.
  Phase readPhase();

  /// Looks up its sources, and stops holding the program's objects.
  void settle();

  /// The fields of its record that depend on its kind, `inputs` among them.
  Json describe(Phase phase);

  /// Counts it, and starts watching it unless it has already ended.
  void enrol() {
    final phase = readPhase();
    final isLive = !_isEnding(phase);
    final trace = stack;
    _siteId = isLive && trace != null ? telemetry.idOfStack(trace) : telemetry.idOf(site);
    stack = null;
    _tally = telemetry.tallyOf(_siteId, site.api, site.name);
    telemetry.noteChange(_tally..listened += 1);
    if (!isLive) return _end(phase);
    _isEnrolled = true;
    settle();
    watchlist.add(this);
  }

  @override
  void onLifetimeEnded() {
    if (isOver) return;
    _eventsAtDisposal ??= events ?? 0;
    if (_isEnrolled) watchlist.hurry(this);
    onOutlived?.call();
  }

  @override
  void read() {
    connection?.poll();
    final phase = readPhase();
    if (_isEnding(phase)) return _end(phase);
    final lifetime = _judgedLifetime();
    sendIfChanged('subscriptions', {
      'id': id,
      'api': site.api,
      'method': site.name,
      'site': _siteId,
      'madeAt': madeAt,
      'state': phase.name,
      'events': events,
      'owner': lifetime?.toJson(),
      'eventsAtDisposal': (lifetime?.hasEnded ?? false) ? _eventsAtDisposal : null,
      ...describe(phase),
    });
  }

  /// A test that has ended comes first, since all of its clean-up is known to have run.
  Lifetime? _judgedLifetime() {
    owner?.kind ??= site.ownerKind;
    // What a constructor acquired is not acquired again when its object is reopened.
    final isMerelyHidden = site.isInConstructor && (owner?.ending?.site?.mayOnlyHide ?? false);
    final lifetimes = [test, if (!isMerelyHidden) owner, _provenConnection()].nonNulls;
    final known = lifetimes.where((each) => each.kind != null);
    return known.where((each) => each.hasEnded).firstOrNull ?? known.lastOrNull;
  }

  /// What is set up once, beside the first connection, is meant to outlast it.
  Lifetime? _provenConnection() {
    final isRepeated = _tally.listened > 1;
    return isRepeated ? connection : null;
  }

  void _end(Phase phase) {
    isOver = true;
    hold(null);
    switch (phase) {
      case Phase.done:
        _tally.done++;
      case Phase.collected:
        _tally.collected++;
      default:
        _tally.cancelled++;
    }
    telemetry.noteChange(_tally);
    if (!wasSent) return;
    _tally.longestLife = max(_tally.longestLife, now() - madeAt);
    telemetry.add('ended', [id, phase.name, now()]);
  }
}

bool _isEnding(Phase phase) {
  return phase == Phase.done || phase == Phase.cancelled || phase == Phase.collected;
}
