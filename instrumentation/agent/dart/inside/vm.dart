// Reaches the private state of Dart's own libraries, through the C API that the VM offers to its
// embedders. The VM allows that only when it is started with --no-verify-entry-points.
import 'dart:ffi';
import 'dart:isolate';

final _vm = DynamicLibrary.executable();

/// Reads a field or calls a getter, which may be private to the object's own library.
final peek = _vm.lookupFunction<Handle Function(Handle, Handle), Object? Function(Object?, String)>(
  'Dart_GetField',
);

final poke = _vm
    .lookupFunction<
      Handle Function(Handle, Handle, Handle),
      Object? Function(Object?, String, Object?)
    >('Dart_SetField');

/// Whether a timer, a socket or a port keeps this isolate from ending.
final hasLivePorts = _vm.lookupFunction<Bool Function(), bool Function()>('Dart_HasLivePorts');

final libraryNamed = _vm.lookupFunction<Handle Function(Handle), Object? Function(String)>(
  'Dart_LookupLibrary',
);

final _typeIn = _vm
    .lookupFunction<
      Handle Function(Handle, Handle, IntPtr, Pointer<Void>),
      Object? Function(Object?, String, int, Pointer<Void>)
    >('Dart_GetNonNullableType');

/// A class, whose static fields [peek] and [poke] can then reach.
Object? classNamed(String library, String name) => _typeIn(libraryNamed(library), name, 0, nullptr);

final _hooks = classNamed('dart:_internal', 'VMLibraryHooks');
final _clock = peek(_hooks, 'timerMillisecondClock') as int Function();
final _askEventHandler = peek(_hooks, 'eventHandlerSendData') as void Function(Null, SendPort, int);

/// Has a message sent to a port later. Unlike a timer, this is separate from the program's timers.
void wakeLater(SendPort port, int milliseconds) {
  _askEventHandler(null, port, _clock() + milliseconds);
}

/// Whether an [Expando] takes it as a key.
bool canBeKey(Object? value) => switch (value) {
  null || num() || String() || bool() || Record() || Pointer() || Struct() || Union() => false,
  _ => true,
};

final _classNames = <Type, String>{};

/// The name of an object's class, without type arguments.
String classNameOf(Object object) {
  final type = object.runtimeType;
  return _classNames[type] ??= '$type'.split('<').first;
}
