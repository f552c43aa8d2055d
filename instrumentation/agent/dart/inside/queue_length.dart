// Counts a queue of pending events, which is a linked list with no length of its own.
import 'vm.dart';

/// A long queue is counted from marks, so a reading costs only what was added since the last.
const _eventsPerMark = 4096;

/// Each marked event's place in its queue, counted from any start.
final _places = Expando<int>();
final _lastMarks = Expando<Object>();

int lengthOfQueue(Object? queue) {
  final first = (queue as dynamic)?.firstPendingEvent as Object?;
  if (queue == null || first == null) return 0;
  final last = (queue as dynamic).lastPendingEvent as Object;
  // The closing `done` waits in the queue too, and is no event.
  final extra = classNameOf(last) == '_DelayedDone' ? 1 : 0;

  final lastMark = _lastMarks[queue];
  final firstPlace = lastMark == null ? null : _placeOf(first);
  if (lastMark == null || firstPlace == null) return _placeAfterEnd(queue, first, 0) - extra;
  return _placeAfterEnd(queue, lastMark, _places[lastMark]!) - firstPlace - extra;
}

/// There is none where all marked events have left the queue.
int? _placeOf(Object first) {
  dynamic event = first;
  for (var steps = 0; event != null && steps <= _eventsPerMark; steps++) {
    final place = _places[event as Object];
    if (place != null) return place - steps;
    event = (event as dynamic).next;
  }
  return null;
}

/// Walks to the end of the queue, and leaves marks on the way.
int _placeAfterEnd(Object queue, Object from, int placeOfFrom) {
  var place = placeOfFrom;
  dynamic event = from;
  while (true) {
    for (var steps = 0; steps < _eventsPerMark; steps++) {
      event = event.next;
      place++;
      if (event == null) return place;
    }
    _places[event as Object] = place;
    _lastMarks[queue] = event;
  }
}
