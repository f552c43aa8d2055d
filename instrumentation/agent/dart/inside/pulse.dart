import 'dart:isolate';

import 'vm.dart';

/// The end of a program is noticed, and so delayed, by up to this long.
const _beatMs = 20;

/// Gives the agent turns on the event loop, and tells it when the program has run out of work.
///
/// Its port keeps the isolate alive only until then, so that the last state can be read.
class Pulse {
  Pulse({required this.onTurn, required this.onDrained}) {
    _port.handler = _onMessage;
    wakeLater(_port.sendPort, _beatMs);
  }

  /// `isSoon` says that this turn was asked for by [wakeSoon].
  final void Function({required bool isSoon}) onTurn;
  final void Function() onDrained;
  final _port = RawReceivePort(null, 'Streamscope');
  var _isWakingSoon = false;
  var _isStopped = false;

  /// Asks for a turn right after the present event.
  void wakeSoon() {
    if (_isWakingSoon) return;
    _isWakingSoon = true;
    _port.sendPort.send(true);
  }

  void stop() {
    _isStopped = true;
    _port.close();
  }

  void _onMessage(Object? message) {
    final isSoon = message == true;
    if (isSoon) _isWakingSoon = false;
    if (!_hasOtherWork()) {
      stop();
      onDrained();
      return;
    }
    onTurn(isSoon: isSoon);
    if (!isSoon && !_isStopped) wakeLater(_port.sendPort, _beatMs);
  }

  bool _hasOtherWork() {
    _port.keepIsolateAlive = false;
    final hasWork = hasLivePorts();
    _port.keepIsolateAlive = true;
    return hasWork;
  }
}
