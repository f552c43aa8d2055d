// Counts the events of a joined program's subscriptions, and tells of their uncaught errors.
//
// The VM evaluates the text of `install` inside dart:async, so it must stay one function. It may
// hold no pragma, since one in evaluated code crashes the VM.
import 'dart:async';

// These stand for the private names of dart:async, so that this file can be analysed.
external void _nullErrorHandler(Object error, StackTrace stack);
external void _schedulePriorityAsyncCallback(void Function() callback);
external dynamic get _nextCallback;

Object install(void Function(String kind, Map<String, Object?> data) postEvent) {
  final relayed = <WeakReference<Object>>[];
  final undoers = Expando<void Function()>();
  var pruneAt = 64;

  void report(Object subscription, Object error, StackTrace stack, bool isFromHandler) {
    String text;
    try {
      text = '$error';
    } on Object {
      text = Error.safeToString(error);
    }
    postEvent('streamscope.error', {
      'subscription': identityHashCode(subscription),
      'type': '${error.runtimeType}',
      'text': text,
      'stack': '$stack',
      'isFromHandler': isFromHandler,
    });
  }

  // The root zone queues a callback that does nothing but throw the error again.
  void reportNextError(Object subscription) => _schedulePriorityAsyncCallback(() {
    try {
      _nextCallback?.callback();
    } on Object catch (error, stack) {
      report(subscription, error, stack, true);
    }
  });

  // The collector finds the handler and the count among the variables that the relay captures.
  Function relayFor(Object subscription, Function handler) {
    var events = 0;
    void streamscopeRelay(Object? event) {
      events = events + 1;
      var hasThrown = true;
      // With a catch, a debugger would stop here and not where the error was thrown.
      try {
        (handler as dynamic)(event);
        hasThrown = false;
      } finally {
        if (hasThrown && identical(Zone.current, Zone.root)) reportNextError(subscription);
      }
    }

    return streamscopeRelay;
  }

  void relay(Object subscription) {
    final dynamic it = subscription;
    final onData = it._onData as Function;
    final onError = it._onError as Function;
    final dataRelay = relayFor(subscription, onData);
    void errorRelay(Object error, StackTrace stack) {
      report(subscription, error, stack, false);
      _nullErrorHandler(error, stack);
    }

    it._onData = dataRelay;
    if (onError == _nullErrorHandler) it._onError = errorRelay;
    undoers[subscription] = () {
      if (identical(it._onData, dataRelay)) it._onData = onData;
      if (identical(it._onError, errorRelay)) it._onError = onError;
    };
    relayed.add(WeakReference(subscription));
    if (relayed.length < pruneAt) return;
    relayed.removeWhere((each) => each.target == null);
    pruneAt = 64 + relayed.length * 2;
  }

  void remove() {
    for (final each in relayed) {
      final subscription = each.target;
      if (subscription != null) undoers[subscription]?.call();
    }
    relayed.clear();
  }

  return (relay: relay, remove: remove);
}
