// How much the process grows between 1 and 10 million finished subscriptions.
import 'dart:async';
import 'dart:io';

Future<void> main() async {
  final source = StreamController<int>.broadcast();
  var early = 0;
  for (var made = 1; made <= 10000000; made++) {
    unawaited(source.stream.listen((_) {}).cancel());
    if (made % 1000 == 0) await Future<void>.delayed(Duration.zero);
    if (made == 1000000) early = ProcessInfo.currentRss;
  }
  print('{"growth": ${ProcessInfo.currentRss - early}}');
}
