// Each view keeps its subscription, and cancels it when it is disposed.
import 'dart:async';

final prices = StreamController<double>.broadcast();

class TickerView {
  String text = '';
  late final StreamSubscription<String> _prices;

  TickerView() {
    _prices = prices.stream.map((price) => price.toStringAsFixed(2)).listen((shown) => text = shown);
  }

  void dispose() {
    _prices.cancel();
    text = '';
  }
}

Future<void> main(List<String> arguments) async {
  final seconds = int.parse(arguments.firstOrNull ?? '20');
  for (var opened = 0; opened < seconds * 10; opened++) {
    final view = TickerView();
    prices.add(opened / 7);
    await Future<void>.delayed(const Duration(milliseconds: 100));
    view.dispose();
  }
  print('still listened to: ${prices.hasListener}');
}
