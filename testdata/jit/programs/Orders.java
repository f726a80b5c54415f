import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;

/** The demo: correct Java that relies on a NullPointerException, which a compiler bug takes away. */
public final class Orders {
	static final class Item {
		final String name;
		final int cents;
		Item next;

		Item(String name, int cents, Item next) {
			this.name = name;
			this.cents = cents;
			this.next = next;
		}

		int costOfFirst(int count) {
			int sum = 0;
			for (Item item = this; count > 0; item = item.next, count--)
				sum += item.cents;
			return sum;
		}
	}

	static Item order(int number, int size) {
		Item first = null;
		for (int i = 0; i < size; i++)
			first = new Item("item " + (number + i) % 50, 100 + number % 900, first);
		return first;
	}

	static int countProducts() {
		TreeMap<String, Integer> sales = new TreeMap<>();
		List<Item> orders = new ArrayList<>();
		for (int number = 0; number < 3000; number++)
			orders.add(order(number, 5));
		for (Item order : orders)
			sales.merge(order.name, order.costOfFirst(4), Integer::sum);
		return sales.size();
	}

	public static void main(String[] arguments) {
		System.out.println(countProducts() + " products sold");
		try {
			System.out.println(order(0, 2).costOfFirst(4));
		} catch (NullPointerException tooShort) {
			System.out.println("an order of two items has no four to pay for");
		}
	}
}
