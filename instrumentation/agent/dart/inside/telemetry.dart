// Gathers the next batch. The records are those of instrumentation/protocol/telemetry.ts.
import 'site.dart';

typedef Json = Map<String, Object?>;

const _maxNameLength = 200;
const _maxTextLength = 16384;
const _maxErrorsPerBatch = 100;

/// The line and the column are optional, since the VM has none for some frames.
final _stackFrame = RegExp(r'\(((?:file|package):.+?):(\d+)(?::(\d+))?\)$', multiLine: true);

final _clock = Stopwatch()..start();

/// Milliseconds since this isolate's agent started.
int now() => _clock.elapsedMilliseconds;

String clipName(String name) => _clip(name, _maxNameLength);
String clipText(String text) => _clip(text, _maxTextLength);
String _clip(String text, int length) => text.length > length ? text.substring(0, length) : text;

/// A record without its empty fields.
Json compact(Json record) => record..removeWhere((_, value) => value == null);

/// The value of an optional flag.
bool? flag(bool isSet) => isSet ? true : null;

/// All subscriptions ever made at one site.
class Tally {
  Tally(this.site, this.api, this.method);

  final int site;
  final String api;
  final String method;
  var listened = 0;
  var cancelled = 0;
  var done = 0;
  var collected = 0;
  var longestLife = 0;

  /// It is to be sent with the next batch.
  var hasChanged = false;

  Json toJson() => {
    'site': site,
    'api': api,
    'method': method,
    'longestLife': longestLife,
    'listened': listened,
    'cancelled': cancelled,
    'done': done,
    'errored': 0,
    'collected': collected,
  };
}

class Telemetry {
  final _siteIds = <Object, int>{};
  final _tallies = <int, Map<String, Tally>>{};
  final _changedTallies = <Tally>[];
  final _gaps = <String, String>{};
  var _lists = <String, List<Object>>{};
  var _lastId = 0;
  var _dropped = 0;

  bool hasGap(String key) => _gaps[key]?.isNotEmpty ?? false;

  /// An id for a subscription, a source or a lifetime.
  int nextId() => ++_lastId;

  /// Adds a record to one of the batch's lists.
  void add(String list, Object record) => (_lists[list] ??= []).add(record);

  void addError(Json error) {
    final isFull = (_lists['errors']?.length ?? 0) >= _maxErrorsPerBatch;
    if (isFull) {
      _dropped++;
    } else {
      add('errors', error);
    }
  }

  /// Opens a gap, or closes it with an empty message.
  void setGap(String key, String message, [Site? site]) {
    if ((_gaps[key] ?? '') == message) return;
    _gaps[key] = message;
    add(
      'gaps',
      compact({'key': key, 'message': message, 'site': site == null ? null : idOf(site)}),
    );
  }

  void addGapAt(Site site, String message) => setGap('site ${idOf(site)}', message, site);

  /// A dependency's own call is not a place that the user can mend, so it has no id.
  int idOf(Site? site) {
    if (site == null || site.isDependency) return 0;
    return _siteIds[site] ??= _addSite(isTopLevel: site.isTopLevel, [
      [site.file, site.line, site.column],
    ]);
  }

  /// The collector picks the user's frame, if there is one.
  int idOfStack(StackTrace stack) {
    final text = '$stack';
    return _siteIds[text] ??= _addSite(isTopLevel: false, [
      for (final frame in _stackFrame.allMatches(text))
        [frame[1]!, int.parse(frame[2]!), int.parse(frame[3] ?? '1')],
    ]);
  }

  Tally tallyOf(int site, String api, String method) {
    return (_tallies[site] ??= {})[method] ??= Tally(site, api, method);
  }

  void noteChange(Tally tally) {
    if (!tally.hasChanged) _changedTallies.add(tally..hasChanged = true);
  }

  Json takeBatch({String? exit}) {
    final batch = compact({
      'type': 'batch',
      'time': now(),
      ..._lists,
      'tallies': [for (final tally in _changedTallies) tally.toJson()],
      'dropped': _dropped,
      'exit': exit,
    });
    _lists = {};
    for (final tally in _changedTallies) {
      tally.hasChanged = false;
    }
    _changedTallies.clear();
    return batch;
  }

  int _addSite(List<List<Object>> frames, {required bool isTopLevel}) {
    final id = nextId();
    add('sites', compact({'id': id, 'frames': frames, 'topLevel': flag(isTopLevel)}));
    return id;
  }
}

final telemetry = Telemetry();
