/// A call in the program's source. The rewriter passes one constant for each call that it wraps.
class Site {
  const Site(
    this.file,
    this.line,
    this.column,
    this.name, {
    this.api = 'dart',
    this.block = 0,
    this.ownerKind,
    this.isDependency = false,
    this.isTopLevel = false,
    this.isInConstructor = false,
    this.hasLastingSource = false,
    this.mayOnlyHide = false,
    this.waits,
  });

  final String file;
  final int line;
  final int column;

  /// The method or constructor that is called, or the teardown that is entered.
  final String name;

  /// The id of the call's entry in the catalogue.
  final String api;

  /// The offset of the innermost block around the call.
  final int block;

  /// The kind of lifetime of the enclosing class, if that has a teardown.
  final String? ownerKind;
  final bool isDependency;

  /// It initialises a top-level or static variable.
  final bool isTopLevel;
  final bool isInConstructor;

  /// Its receiver is read from a top-level or static variable.
  final bool hasLastingSource;

  /// The class can be opened again after this teardown.
  final bool mayOnlyHide;

  /// What the call's future needs from the stream: `event` or `done`.
  final String? waits;
}
