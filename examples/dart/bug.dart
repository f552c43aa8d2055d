// Each view listens to the prices, and nothing stops that when the view is disposed.
import 'dart:async';

final prices = StreamController<double>.broadcast();

class TickerView {
  String text = '';

  TickerView() {
    prices.stream.map((price) => price.toStringAsFixed(2)).listen((shown) => text = shown);
  }

  void dispose() {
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
