// The longest that a timer of 1 ms is held up, in a program with 4 million objects and a leak.
import 'dart:async';
import 'dart:io';

final bus = StreamController<int>.broadcast();

class Page {
  Page() {
    bus.stream.listen((value) => shown = value);
  }

  var shown = 0;
  var isDisposed = false;

  void dispose() => isDisposed = true;
}

Future<void> main() async {
  final ballast = List.generate(4000000, (index) => <Object>[index]);
  // The collector of garbage has work left from the ballast.
  await Future<void>.delayed(const Duration(seconds: 2));
  print('ready');

  final clock = Stopwatch()..start();
  var last = 0;
  var longest = 0;
  Timer.periodic(const Duration(milliseconds: 1), (_) {
    final now = clock.elapsedMicroseconds;
    if (now - last > longest) longest = now - last;
    last = now;
  });
  Timer.periodic(const Duration(milliseconds: 200), (timer) {
    Page().dispose();
    bus.add(timer.tick);
  });
  await Future<void>.delayed(const Duration(seconds: 5));
  print('{"result": ${ballast.length}, "ms": ${longest / 1000}}');
  exit(0);
}
