/**
 * Each subject is compiled while one variable input has a value that is not its default. The
 * program then changes that input. It expects --compile-threshold 50.
 */
public final class Inputs {
	static final int TURNS = 200;
	static int sum;

	/** Its initialiser runs the subject, which so is compiled before the class is ready. */
	static class Slow {
		static final int FACTOR = Integer.parseInt("7");

		static {
			for (int i = 0; i < TURNS; i++)
				sum += initialization(i);
		}
	}

	static int initialization(int x) {
		return x * Slow.FACTOR;
	}

	static class Unused {
		static int value = 3;
	}

	static int resolution(int x) {
		return x < 0 ? Unused.value : x;
	}

	interface Codec {
		int encode(int x);
	}

	static class First implements Codec {
		public int encode(int x) {
			return x + 1;
		}
	}

	static class Second implements Codec {
		public int encode(int x) {
			return x - 1;
		}

		static Codec make() {
			return new Second();
		}
	}

	static int hierarchy(Codec codec, int x) {
		return codec.encode(x);
	}

	/** The class is loaded while this frame runs code that has First.encode inlined. */
	static int runningFrame(Codec[] codecs, boolean swaps) {
		int total = 0;
		for (int i = 0; i < 4; i++) {
			total = total * 10 + codecs[0].encode(i + 1);
			swap(codecs, swaps && i == 1);
		}
		return total;
	}

	static void swap(Codec[] codecs, boolean now) {
		if (now)
			codecs[0] = Second.make();
	}

	static class Base {
		int weight() {
			return 1;
		}
	}

	static class Heavy extends Base {
		int weight() {
			return 9;
		}
	}

	static int receiver(Base base) {
		return base.weight();
	}

	static int branch(int x) {
		if (x < 0)
			sum += x * x + 3;
		return x + sum;
	}

	static int value(int x, int divisor) {
		return x / divisor;
	}

	/** The test keeps it from being inlined. A new divisor retires its code. */
	static int callee(int x, int divisor) {
		return x % divisor;
	}

	static int address(int x, int divisor) {
		return callee(x, divisor) + 1;
	}

	/** Not inlined either. It is compiled between the two compilations of summary(). */
	static int pure(int x) {
		return x * 5;
	}

	static int summary(int x, int divisor) {
		return sum + pure(x) + sum / divisor;
	}

	static volatile int shared;

	static int machine(int x) {
		shared = x;
		return Integer.bitCount(x);
	}

	static void repeat(int turns, java.util.function.IntUnaryOperator subject) {
		for (int i = 0; i < turns; i++)
			sum += subject.applyAsInt(i);
	}

	public static void main(String[] arguments) {
		sum += Slow.FACTOR;
		repeat(TURNS, Inputs::resolution);
		sum += resolution(-1);

		Codec[] codecs = { new First() };
		repeat(TURNS, i -> hierarchy(codecs[0], i) + runningFrame(codecs, false));
		System.out.println(runningFrame(codecs, true) + " " + hierarchy(codecs[0], 5));

		Base light = new Base(), heavy = new Heavy();
		repeat(TURNS, i -> receiver(light));
		repeat(5 * TURNS, i -> receiver(heavy));
		repeat(TURNS, i -> value(i, 8));
		repeat(TURNS, i -> value(i, i + 1));
		repeat(TURNS, i -> branch(i));
		repeat(TURNS, i -> branch(i - TURNS / 2));
		repeat(TURNS, i -> callee(i, 8));
		repeat(TURNS, i -> address(i, 8));
		repeat(TURNS, i -> address(i, 5));
		repeat(TURNS, i -> summary(i, 3));
		repeat(TURNS, i -> summary(i, 4));
		repeat(TURNS, Inputs::machine);
		System.out.println(sum);
	}
}
