// Writes a heap snapshot, only when the user has asked for one. See `src/retained/dart-heap.ts`.
import 'dart:convert';
import 'dart:developer';
import 'dart:ffi';
import 'dart:io';

import 'outbox.dart';
import 'sources.dart';
import 'subscription.dart';
import 'telemetry.dart';
import 'tracked.dart';

/// The same as `MAX_HEAP_MB` in the protocol.
const _maxHeapMegabytes = 256;

final _vm = DynamicLibrary.executable();
final _isolateGroup = _vm.lookupFunction<Pointer<Void> Function(), Pointer<Void> Function()>(
  'Dart_CurrentIsolateGroup',
);
final _oldSpaceBytes = _vm
    .lookupFunction<Int64 Function(Pointer<Void>), int Function(Pointer<Void>)>(
      'Dart_IsolateGroupHeapOldUsedMetric',
    );

/// The collector asks with a file that holds the snapshot's path. The answer is that file under
/// another name, with the reason if there is no snapshot.
void answerSnapshotRequest(Outbox outbox) => onDisk(() {
  final request = File('${outbox.stem}.request');
  if (!request.existsSync()) return;
  final problem = _write(request.readAsStringSync());
  request
    ..writeAsStringSync(problem ?? '')
    ..renameSync('${outbox.stem}.answer');
});

/// Writes the snapshot of a program that ends, if the user has asked for that.
void writeLastSnapshot(Outbox outbox) => onDisk(() {
  final folder = Platform.environment['STREAMSCOPE_HEAP_FOLDER'];
  if (folder == null || watchlist.all.whereType<Subscription>().isEmpty) return;
  final problem = _write('$folder/${outbox.stem.split('/').last}.heapsnapshot');
  if (problem == null) return;
  telemetry.setGap('heap', "This program's memory was not measured at its end. $problem");
  outbox.send(telemetry.takeBatch());
});

/// Returns why it could not.
String? _write(String path) {
  final megabytes = (_oldSpaceBytes(_isolateGroup()) / 1e6).round();
  if (megabytes > _maxHeapMegabytes) {
    return 'Its heap has $megabytes MB, and the limit is $_maxHeapMegabytes MB. '
        'Measure earlier, or a smaller run.';
  }
  try {
    final marks = jsonEncode(_marks());
    // A signal may end the program in the middle, and the last whole snapshot must then remain.
    NativeRuntime.writeHeapSnapshotToFile('$path.part');
    File('$path.part')
      ..writeAsStringSync('\n$marks', mode: FileMode.append)
      ..renameSync(path);
    return null;
  } on Object catch (error) {
    return 'Its heap snapshot could not be written: $error';
  }
}

/// A snapshot has each object's identity hash.
Json _marks() {
  List<int> hashesOf(Iterable<Object?> objects) => [...objects.nonNulls.map(identityHashCode)];
  final live = watchlist.all.where((each) => !each.isOver && each.wasSent);
  return {
    'time': now(),
    'subscriptions': [
      for (final each in live.whereType<Subscription>())
        {
          'id': each.id,
          'held': hashesOf(each.held),
          'holders': hashesOf([each.holder]),
        },
    ],
    'sources': [
      for (final each in live.whereType<Source>())
        {
          'id': each.id,
          'objects': hashesOf([each.object]),
        },
    ],
  };
}
