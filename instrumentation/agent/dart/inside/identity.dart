import 'dart:io';

import 'vm.dart';

var _isRestored = false;

/// The program runs from a compiled file in our cache. This has the isolate name the source file
/// again, as its `Platform.script` and as the place from which its packages are looked for.
void restoreScript() {
  if (_isRestored) return;
  _isRestored = true;
  final environment = Platform.environment;
  final script = environment['STREAMSCOPE_DART_SCRIPT'];
  if (script == null) return;
  if (Platform.script != Uri.parse(environment['STREAMSCOPE_DART_KERNEL'] ?? '')) return;
  poke(classNamed('dart:io', '_Platform'), '_nativeScript', script);
  poke(libraryNamed('dart:_builtin'), '_rootScript', Uri.parse(script));
}
