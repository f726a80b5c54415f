/** Walks off a list in a hot method, below as many calls as its argument says. */
public final class Walk {
	int value = 1;
	Walk next;

	int sum(int count) {
		int sum = 0;
		for (Walk node = this; count > 0; node = node.next, count--)
			sum += node.value;
		return sum;
	}

	int twice(int count) {
		return 2 * sum(count);
	}

	int hot(int count) {
		return twice(count) + 1;
	}

	int descend(int depth) {
		return depth > 0 ? descend(depth - 1) + 1 : hot(3);
	}

	public static void main(String[] arguments) {
		Walk list = new Walk();
		list.next = new Walk();
		for (int i = 0; i < 1000; i++)
			list.hot(2);
		list.descend(Integer.parseInt(arguments[0]));
	}
}
