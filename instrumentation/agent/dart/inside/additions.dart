// Counts what the user's code adds to sinks. This is the one hook that runs for every event.
import 'internals.dart';
import 'site.dart';
import 'sources.dart';

// A producer mostly adds to one sink from one line many times in a row. Such a run is counted in
// plain variables, which the VM reads with no check, and its source is looked up only once.
Object? _sink;
Source? _source;
Site? _site;
var _count = 0;

/// Counts an addition, if it goes on with the present run.
@pragma('vm:prefer-inline')
bool continuesRun(Object? sink, Site site) {
  if (!identical(sink, _sink) || !identical(site, _site)) return false;
  _count++;
  return true;
}

void beginRun(Object sink, Site site) {
  final source = identical(sink, _sink) ? _source : knownSourceOf(controllerOf(sink) ?? sink);
  endRun();
  _sink = sink;
  _source = source;
  _site = site;
  _count = 1;
}

/// Gives the run's count to its source, and lets go of the sink.
void endRun() {
  _source
    ?..fillSite = _site
    ..events += _count;
  _sink = null;
  _source = null;
  _site = null;
}
