/**
 * Gives each of the compiler's injectable bugs a method to bite on. Faults NAME runs the one for
 * that bug until it is compiled, and then with an argument that shows the damage.
 */
public final class Faults {
	static int inner(int x) {
		return x * 3 + 1;
	}

	static int middle(int x) {
		return inner(x) ^ 5;
	}

	static int inlineCrash(int x) {
		return middle(x) + 7;
	}

	static int rangeCheck(int[] values, int index) {
		return index >= 0 && index <= values.length ? values[index] : -1;
	}

	static int divisorCrash(int x, int divisor) {
		return x / divisor;
	}

	static int rareValue(int x) {
		int sum = 0;
		if (x % 16 == 0)
			sum = x * x;
		return sum + x * x;
	}

	static int loopIndex(int[] values) {
		int sum = 0;
		for (int i = 0; i < values.length; i++)
			sum += values[i];
		return sum;
	}

	interface Sink {
		int take(int x);
	}

	static final class Deaf implements Sink {
		public int take(int x) {
			return 1;
		}
	}

	static int guardState(Sink sink, int x) {
		return (sink == null ? new Deaf() : sink).take(x * 7);
	}

	static final int[] VALUES = { 1, 2, 3, 4 };
	static final Sink SINK = new Deaf();

	static int run(String name, int i, boolean isLast) {
		return switch (name) {
		case "inline-crash" -> inlineCrash(i);
		case "range-check" -> rangeCheck(VALUES, isLast ? VALUES.length : i & 3);
		case "divisor-crash" -> divisorCrash(i, 8);
		case "rare-value" -> rareValue(i);
		case "loop-index" -> loopIndex(VALUES);
		case "guard-state" -> guardState(SINK, i);
		default -> throw new IllegalArgumentException(name);
		};
	}

	public static void main(String[] arguments) {
		int sum = 0;
		for (int i = 0; i < 1000; i++)
			sum += run(arguments[0], i, false);
		try {
			System.out.println(sum + ", then " + run(arguments[0], 1, true));
		} catch (ArrayIndexOutOfBoundsException expected) {
			System.out.println(sum + ", then out of bounds");
		}
	}
}
