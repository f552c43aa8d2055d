import 'dart:convert';
import 'dart:ffi';
import 'dart:io';
import 'dart:math';

/// A collector that has left this many messages unread is taken to have gone.
const _maxUnread = 1200;

final _c = DynamicLibrary.process();
final _allocate = _c.lookupFunction<Pointer<Uint8> Function(Size), Pointer<Uint8> Function(int)>(
  'malloc',
);
final _unlinkAtEnd = NativeFinalizer(_c.lookup('unlink'));

/// One isolate's messages to the collector, as numbered files in a folder that only the user can
/// open. A file is there at once and holds no descriptor, so it survives an exit or a kill.
class Outbox implements Finalizable {
  Outbox(String folder) : stem = '$folder/$pid-${Random.secure().nextInt(1 << 32)}' {
    // The VM runs the finalizer as the isolate ends, however it ends. The collector looks for that.
    final marker = '$stem.alive';
    onDisk(() => File(marker).createSync());
    _unlinkAtEnd.attach(this, _nativeText(marker).cast());
  }

  /// The path with which each of its files begins.
  final String stem;
  var _sent = 0;

  /// Throws a [FileSystemException] if the collector has gone.
  void send(Map<String, Object?> message) => onDisk(() {
    if (_sent >= _maxUnread && File('$stem.${_sent - _maxUnread}').existsSync()) {
      throw const FileSystemException('The collector does not read.');
    }
    File('$stem.new')
      ..writeAsStringSync(jsonEncode(message))
      ..renameSync('$stem.$_sent');
    _sent++;
  });
}

final class _RealFiles extends IOOverrides {}

/// The program may have replaced the file system with its own.
void onDisk(void Function() work) => IOOverrides.runWithIOOverrides(work, _RealFiles());

Pointer<Uint8> _nativeText(String text) {
  final bytes = [...utf8.encode(text), 0];
  return _allocate(bytes.length)..asTypedList(bytes.length).setAll(0, bytes);
}
