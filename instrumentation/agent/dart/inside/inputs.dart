// Follows a stream back through its operators, to the sources that the user knows.
import 'dart:async';

import 'internals.dart';
import 'site.dart';
import 'sources.dart';
import 'telemetry.dart';
import 'vm.dart';

const _maxInputs = 32;
const _maxStages = 64;

/// A `listen`, or a call such as `first`, with those that packages made while it ran.
class StreamCall {
  StreamCall(this.site, this.stream);

  final Site site;
  final Stream<Object?> stream;
  final inner = <StreamCall>[];

  /// What the call returned, if it is a `listen`.
  Object? result;

  /// The subscriptions of Dart's own that the inner calls made, outermost first.
  Iterable<StreamSubscription<Object?>> get innerCores sync* {
    for (final call in inner) {
      if (coreOf(call.result) case final core?) yield core;
      yield* call.innerCores;
    }
  }
}

typedef Stage = ({String name, Site? site});

/// A source, and the operators from there to the listener.
class Input {
  Input(this.source, this.stages);

  final Source source;
  final List<Stage> stages;

  List<Json> get stagesJson => [
    for (final (:name, :site) in stages.take(_maxStages))
      {'name': clipName(name), 'site': telemetry.idOf(site)},
  ];

  Json toJson() => {'stream': source.id, 'stages': stagesJson};
}

typedef _Path = ({Object root, List<Stage> stages});

List<Input> inputsOf(StreamCall call) {
  final paths = _pathsOf(call);
  if (paths.length > _maxInputs) {
    const message = 'What listens here has over 32 sources, and only the first were judged.';
    telemetry.addGapAt(call.site, '$message Check that it is cancelled.');
  }
  return [
    for (final (:root, :stages) in paths.take(_maxInputs))
      Input(sourceOf(root)..wasListened = true, stages),
  ];
}

/// The object that stands for a stream's source: its controller, if it has one.
Object rootOf(Stream<Object?> stream) => _pathOf(stream).root;

/// A package's stream may hide its sources, which then show in the listens that it made.
List<_Path> _pathsOf(StreamCall call) {
  final own = _pathOf(call.stream);
  final inner = call.inner.expand(_pathsOf).where((path) => !identical(path.root, own.root));
  final isKnown = origins[own.root] != null || own.root is StreamController<Object?>;
  final hidden = [
    for (final path in inner)
      if (!isKnown || origins[path.root] != null)
        (
          root: path.root,
          stages: [
            ...path.stages,
            ..._joinOf(own, isKnown: isKnown),
          ],
        ),
  ];
  final roots = Set<Object>.identity();
  return [if (isKnown || hidden.isEmpty) own, ...hidden].where((it) => roots.add(it.root)).toList();
}

/// The stages that lie between a hidden source and the listener.
List<Stage> _joinOf(_Path own, {required bool isKnown}) {
  if (isKnown) return const [];
  // A public class such as `CombineLatestStream` is an operator, and a private one is plumbing.
  final isOperator = RegExp(r'^[A-Z]\w+Stream$').hasMatch(classNameOf(own.root));
  return [if (isOperator) (name: operatorNameOf(own.root), site: null), ...own.stages];
}

_Path _pathOf(Stream<Object?> listened) {
  final stages = <Stage>[];
  var stream = listened;
  var isHidden = false;
  while (true) {
    // A broadcast is a source of its own, since it outlives its listeners.
    final isShared = classNameOf(stream) == '_AsBroadcastStream';
    if (origins[stream] case Origin(:final site, :final upstream?) when !isShared) {
      stages.insert(0, (name: site.name, site: site));
      isHidden = true;
      stream = upstream;
    } else if (upstreamOf(stream) case final upstream?) {
      stages.insert(0, (name: operatorNameOf(stream), site: null));
      stream = upstream;
    } else {
      break;
    }
  }
  final root = controllerOf(stream) ?? stream;
  if (isHidden) sourceOf(root).hasHiddenListener = true;
  return (root: root, stages: stages);
}
