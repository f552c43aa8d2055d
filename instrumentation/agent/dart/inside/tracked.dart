import 'dart:convert';

import 'telemetry.dart';

/// A stalled wait is garbage, so it is kept alive to be seen. This bounds what that retains.
const _maxHeld = 2000;
const _tooManyHeld =
    'Over 2,000 Dart waits and paused subscriptions were open at once, so a stall among the later '
    'ones may have been missed. Run a smaller part of the program.';

var _heldCount = 0;

/// Something that is read again and again, and reported when it has changed.
abstract class Tracked {
  late final id = telemetry.nextId();

  /// It has ended, and needs no more readings.
  var isOver = false;
  String? _sent;
  Object? _held;

  bool get wasSent => _sent != null;

  /// Adds what has changed to the next batch.
  void read();

  void sendIfChanged(String list, Json record) {
    final text = jsonEncode(compact(record));
    if (text == _sent) return;
    _sent = text;
    telemetry.add(list, record);
  }

  /// Keeps an object alive, in place of the last. Null lets go.
  void hold(Object? object) {
    if (_held != null) _heldCount--;
    _held = null;
    if (object == null) return;
    if (_heldCount >= _maxHeld) return telemetry.setGap('held', _tooManyHeld);
    _held = object;
    _heldCount++;
  }
}

/// All that is being watched in this isolate.
class Watchlist {
  final _all = <Tracked>[];
  final _urgent = <Tracked>{};
  var _turn = 0;

  Iterable<Tracked> get all => _all;

  void add(Tracked tracked) {
    _all.add(tracked);
    _urgent.add(tracked);
  }

  /// Has it read at the next flush, ahead of its turn.
  void hurry(Tracked tracked) => _urgent.add(tracked);

  void readUrgent() {
    // Reading one may add another.
    while (_urgent.isNotEmpty) {
      final urgent = [..._urgent];
      _urgent.clear();
      urgent.forEach(_read);
    }
  }

  /// Reads each in turn, until all have been read or the time is used up.
  void readInTurn({required int microseconds}) {
    final watch = Stopwatch()..start();
    while (_turn < _all.length && watch.elapsedMicroseconds < microseconds) {
      _read(_all[_turn]);
      _turn++;
    }
    if (_turn < _all.length) return;
    _all.removeWhere((each) => each.isOver);
    _turn = 0;
  }

  void readAll() {
    [..._all].forEach(_read);
    _all.removeWhere((each) => each.isOver);
    _turn = 0;
    readUrgent();
  }

  void _read(Tracked tracked) {
    if (!tracked.isOver) tracked.read();
  }
}

final watchlist = Watchlist();
