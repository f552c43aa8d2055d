// Listens to what a debug build of Flutter announces: which objects are made, and which disposed.
//
// The VM evaluates the text of `install` inside Flutter's widgets/framework.dart, so it must stay
// one function. It holds the program's objects only weakly.
import 'dart:async';

// These stand for Flutter's classes, so that this file can be analysed.
abstract class State {}

abstract class ChangeNotifier {}

abstract class Element {
  bool get mounted;
  void visitChildren(void Function(Element) visitor);
}

abstract class StatefulElement extends Element {
  State get state;
}

abstract class ObjectEvent {
  Object get object;
}

abstract class ObjectDisposed extends ObjectEvent {}

Object? install(dynamic allocations, Element? root) {
  // A slice of the element tree is walked in about a millisecond.
  const elementsPerSlice = 500;
  final disposed = Expando<bool>();
  final ignored = <Type>{};
  var states = <WeakReference<Object>>[];
  var pruneAt = 64;
  final unvisited = <Element>[if (root != null) root];

  List<Object> prune() {
    final living = Set<Object>.identity();
    for (final each in states) {
      final state = each.target;
      if (state == null || disposed[state] != null) continue;
      if (!ignored.contains(state.runtimeType)) living.add(state);
    }
    states = living.map(WeakReference.new).toList();
    pruneAt = 64 + states.length * 2;
    return living.toList();
  }

  void add(Object state) {
    states.add(WeakReference(state));
    if (states.length >= pruneAt) prune();
  }

  void onEvent(ObjectEvent event) {
    final object = event.object;
    if (event is ObjectDisposed) {
      // Elements, render objects and layers own nothing of the user's, and are very many.
      if (object is State || object is ChangeNotifier) disposed[object] = true;
    } else if (object is State) {
      add(object);
    }
  }

  // Evaluated code may interrupt a build, so the tree is walked from a timer.
  void findEarlierStates() {
    for (var count = 0; count < elementsPerSlice && unvisited.isNotEmpty; count++) {
      final element = unvisited.removeLast();
      if (!element.mounted) continue;
      if (element is StatefulElement) add(element.state);
      element.visitChildren(unvisited.add);
    }
    if (unvisited.isNotEmpty) Zone.root.createTimer(Duration.zero, findEarlierStates);
  }

  allocations.addListener(onEvent);
  // A profile build takes no listener.
  if (allocations.hasListeners != true) return null;
  if (root != null) Zone.root.createTimer(Duration.zero, findEarlierStates);
  return (
    isDisposed: (Object object) => disposed[object] != null,
    mounted: () => unvisited.isEmpty ? prune() : null,
    ignore: (Object state) => ignored.add(state.runtimeType),
    remove: () => allocations.removeListener(onEvent),
  );
}
