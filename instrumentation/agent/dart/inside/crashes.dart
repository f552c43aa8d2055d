// Learns of an error that is about to end the isolate. The root zone throws each uncaught error
// again from a microtask, so it passes whatever has started the microtask loop.
import 'vm.dart';

typedef _Callback = void Function();

void watchCrashes(void Function(Object error, StackTrace stack) onCrash) {
  final scheduler = classNamed('dart:async', '_ScheduleImmediate');
  final schedule = peek(scheduler, '_closure') as void Function(_Callback);

  // The pragma keeps this out of stack traces.
  void scheduleWatched(_Callback loop) {
    @pragma('vm:invisible')
    void run() {
      try {
        loop();
      } on Object catch (error, stack) {
        onCrash(error, stack);
        rethrow;
      }
    }

    schedule(run);
  }

  poke(scheduler, '_closure', scheduleWatched);
}
