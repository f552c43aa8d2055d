// Plays scenarios on real dart:async and prints what happened. `play.cjs` does the same on our library.
import 'dart:async';
import 'dart:convert';
import 'dart:io';

typedef Json = Map<String, Object?>;

Stream<int> applyStage(Stream<int> source, String name) => switch (name) {
  'map' => source.map((n) => n + 100),
  'failingMap' => source.map((n) => n % 3 == 0 ? throw 'map $n' : n),
  'where' => source.where((n) => n.isOdd),
  'expand' => source.expand((n) => [n, n]),
  'take' => source.take(3),
  'takeNone' => source.take(0),
  'skip' => source.skip(2),
  'takeWhile' => source.takeWhile((n) => n % 100 < 5),
  'failingTakeWhile' => source.takeWhile((n) => n % 4 == 0 ? throw 'takeWhile $n' : true),
  'skipWhile' => source.skipWhile((n) => n % 100 < 3),
  'failingSkipWhile' => source.skipWhile((n) => n % 2 == 0 ? throw 'skipWhile $n' : true),
  'distinct' => source.distinct(),
  'handleError' => source.handleError((Object _) {}),
  'asyncMap' => source.asyncMap((n) async => n + 100),
  'asyncExpand' => source.asyncExpand((n) => Stream.fromIterable([n, n + 100])),
  'timeout' => source.timeout(const Duration(hours: 1)),
  'shared' => source.asBroadcastStream(),
  'sharedCancelling' => source.asBroadcastStream(onCancel: (held) => held.cancel()),
  'sharedPausing' => source.asBroadcastStream(onListen: (held) => held.resume(), onCancel: (held) => held.pause()),
  _ => throw ArgumentError(name),
};

class Player {
  Player(Json scenario) {
    void Function() hook(String name) => () => record('source', name);
    final sync = scenario['sync'] as bool;
    controller = scenario['broadcast'] as bool
        ? StreamController.broadcast(sync: sync, onListen: hook('listen'), onCancel: hook('cancel'))
        : StreamController(sync: sync, onListen: hook('listen'), onCancel: hook('cancel'), onPause: hook('pause'), onResume: hook('resume'));
    stream = (scenario['stages'] as List<Object?>).cast<String>().fold(controller.stream, applyStage);
  }

  late final StreamController<int> controller;
  late final Stream<int> stream;
  final listeners = <int, StreamSubscription<int>>{};
  Map<String, List<String>> log = {};
  bool inStep = false;

  void record(String party, String what) => (log[party] ??= []).add(inStep ? '$what!' : what);

  void listen(int id, String errors, String reaction) {
    var seen = 0;
    listeners[id] = stream.listen(
      (n) {
        record('listener $id', '$n');
        if (++seen != 2) return;
        if (reaction == 'cancel') listeners[id]!.cancel();
        if (reaction == 'pause' || reaction == 'blink') listeners[id]!.pause();
        if (reaction == 'blink') listeners[id]!.resume();
      },
      onError: errors.startsWith('handle') ? (Object error) => record('listener $id', 'error $error') : null,
      onDone: () => record('listener $id', 'done'),
      cancelOnError: errors.endsWith('Cancel'),
    );
  }

  void act(Json action) {
    final n = action['n'] as int;
    switch (action['do']) {
      case 'listen':
        listen(n, action['errors'] as String, action['reaction'] as String);
      case 'add':
        controller.add(n);
      case 'addError':
        controller.addError('source $n');
      case 'close':
        controller.close().then((_) => record('closed', 'yes'));
      case 'pause':
        listeners[n]?.pause();
      case 'resume':
        listeners[n]?.resume();
      case 'cancel':
        listeners[n]?.cancel().then((_) => record('cancelled $n', 'yes'));
    }
  }

  void step(List<Object?> actions) {
    inStep = true;
    for (final action in actions.cast<Json>()) {
      try {
        act(action);
      } on StateError {
        record('refused', '${action['do']}');
      }
    }
    inStep = false;
  }
}

Future<List<Object>> play(Json scenario) async {
  late final Player player;
  final uncaught = <String>[];
  late final Zone zone;
  runZonedGuarded(() {
    zone = Zone.current;
    player = Player(scenario);
  }, (error, _) => uncaught.add('$error'));
  final results = <Object>[];
  for (final actions in scenario['steps'] as List<Object?>) {
    player.log = {};
    zone.run(() => player.step(actions as List<Object?>));
    await Future<void>.delayed(Duration.zero);
    final StreamController(:hasListener, :isPaused, :isClosed) = player.controller;
    results.add({...player.log, 'uncaught': [...uncaught..sort()], 'flags': [hasListener, isPaused, isClosed]});
    uncaught.clear();
  }
  return results;
}

Future<void> main(List<String> arguments) async {
  final scenarios = jsonDecode(File(arguments.first).readAsStringSync()) as List<Object?>;
  stdout.write(jsonEncode([for (final scenario in scenarios.cast<Json>()) await play(scenario)]));
  await stdout.flush();
  exit(0);
}
