/** Gives the compiler's other injectable bugs something to bite on. */
public final class Faults {
	static int inner(int x) {
		return x * 3 + 1;
	}

	static int middle(int x) {
		return inner(x) ^ 5;
	}

	static int outer(int x) {
		return middle(x) + 7;
	}

	static int at(int[] values, int index) {
		return index >= 0 && index <= values.length ? values[index] : -1;
	}

	public static void main(String[] arguments) {
		int[] values = { 1, 2, 3, 4 };
		int sum = 0;
		for (int i = 0; i < 1000; i++)
			sum += outer(i) + at(values, i & 3);
		try {
			at(values, values.length);
			System.out.println(sum + ", read past the end");
		} catch (ArrayIndexOutOfBoundsException expected) {
			System.out.println(sum + ", caught");
		}
	}
}
