import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;

/**
 * Generator FIRST-SEED COUNT FOLDER writes a program for each seed, and Batch.java, which runs them.
 * A program calls its methods with tame arguments until they are compiled, and then with ones that
 * break what the compiler saw: nulls, short arrays, other divisors, classes that were not loaded.
 */
public final class Generator {
	private static final int METHODS = 5;
	private static final String PARAMETERS =
		"(int i0, int n, long l0, double d0, int[] a, int[] b, Holder h, Shape shape)";

	private static final String SUPPORT = """
		static int static_i; static long static_l; static float static_f; static double static_d;
		static class Late { static int i = ++static_i + 40; }
		static class Failure extends RuntimeException {}
		static class Holder {
			int i; long l = 5; float f; double d = 0.5; byte b; char c; short s; boolean z;
			volatile int v;
			Holder next = this;
			byte[] bytes = new byte[16]; char[] chars = new char[16]; short[] shorts = new short[16];
			long[] longs = new long[16]; float[] floats = new float[16];
			double[] doubles = new double[16]; Object[] squares = new Square[2];
			synchronized int locked(int x) { return i++ / (x | 2); }
			long digest() {
				return java.util.Arrays.deepHashCode(new Object[] { i, l, f, d, b, c, s, z, v,
					bytes, chars, shorts, longs, floats, doubles });
			}
		}
		interface Measured { int measure(int x); }
		abstract static class Shape {
			abstract int area(int x);
			int sides() { return 4; }
			Shape successor(int x) { return isLate && x % 3 == 0 ? Circle.make() : this; }
		}
		static class Square extends Shape implements Measured {
			int side;
			Square(int side) { this.side = side; }
			int area(int x) { return side * x; }
			public int measure(int x) { return side++ ^ x; }
		}
		static class Circle extends Shape {
			static Shape make() { return new Circle(); }
			int area(int x) { return 100 / x; }
			int sides() { return static_i++; }
		}
		static class Cube extends Square {
			static Shape make() { return new Cube(); }
			Cube() { super(9); }
			public int measure(int x) { return static_i += x; }
		}
		static boolean isLate;
		static int spread(int a, long b, double c, int d, float e, int f, long g, int h, double i) {
			for (int k = 0; k < 2; k++)
				a = a * 3 + (int) b - (int) c + d * 5 + (int) e + (f ^ h) + (int) (g >> 7) + (int) i;
			return a;
		}
		static int describe(RuntimeException x) {
			StackTraceElement[] frames = x.getStackTrace();
			return x.getClass().getName().hashCode() + frames[0].getLineNumber() * 7 + frames.length;
		}
		public static void main(String[] arguments) {
			java.util.Random random = new java.util.Random(SEED);
			Holder h = new Holder();
			long sum = 0;
			for (int turn = 0; turn < 60 * METHODS; turn++) {
				boolean wild = isLate = turn >= 40 * METHODS;
				int[] a = new int[wild && turn % 7 == 0 ? 5 : 16];
				int[] b = wild && turn % 11 == 0 ? null : new int[12];
				for (int k = 0; k < a.length; k++)
					a[k] = random.nextInt() >> random.nextInt(32);
				Shape shape = wild && turn % 4 == 0 ? Cube.make() : new Square(turn);
				int i0 = wild ? a[0] : turn % 8, n = wild ? random.nextInt(12) - 2 : 3;
				long l0 = random.nextLong() >> random.nextInt(64);
				double d0 = random.nextInt(100) / (double) (turn % 9);
				h.next = wild && turn % 13 == 0 ? null : turn % 3 == 0 ? new Holder() : h;
				try {
					sum = sum * 31 + Double.hashCode(switch (turn % METHODS) {
					CALLS default -> 0; });
				} catch (RuntimeException x) {
					sum += describe(x);
				}
				sum += java.util.Arrays.hashCode(a) + static_i + (Thread.holdsLock(h) ? 1 : 0);
			}
			System.out.println("SEED: " + (sum + total) + " " + h.digest() + " " + static_l + " "
				+ Double.hashCode(static_f + static_d));
		}
		static long total;
		""";

	private static String method(Expressions e, String name, boolean isSmall) {
		String type = e.pick("int", "long", "double");
		Statements statements = new Statements(e);
		StringBuilder text = new StringBuilder("static " + type + " " + name + PARAMETERS + " {\n" + """
			int i1 = i0 + 1, i2 = n, i3 = 5, i4 = (int) l0, i5 = -n; long l1 = i0, l2 = 9, sum = 0;
			float f0 = n, f1 = 0.5f, f2 = i0; double d1 = 2, d2 = n;
			Holder g = h; Object o = shape; int[][] grid = GRID;
			""");
		e.cost = 1;
		for (int left = isSmall ? 1 : 2 + e.random.nextInt(4); left > 0; left--)
			text.append(statements.statement(isSmall ? 1 : 3));
		text.append(isSmall ? "" : "total += sum + i0 + i1 + i2 + l0 + Double.hashCode(d0 + f0);\n");
		text.append("return (" + type + ") sum + " + e.of(type, 2) + ";\n}\n");
		e.callees.add(new Expressions.Callee(name, type, e.cost));
		return text.toString();
	}

	private static String program(int seed) {
		Expressions e = new Expressions(new Random(seed * 0x9e3779b97f4a7c15L));
		StringBuilder text = new StringBuilder(), calls = new StringBuilder();
		for (int i = 0; i < METHODS; i++) {
			text.append(method(e, "m" + i, i < 2));
			calls.append("case " + i + " -> m" + i + "(i0, n, l0, d0, a, b, h, shape);\n");
		}
		return "public class P" + seed + " {\nstatic final int[][] GRID = new int[2][16];\n" + text
			+ SUPPORT.replace("SEED", "" + seed).replace("METHODS", "" + METHODS).replace("CALLS", calls)
			+ "}\n";
	}

	public static void main(String[] arguments) throws IOException {
		int first = Integer.parseInt(arguments[0]), count = Integer.parseInt(arguments[1]);
		Path folder = Files.createDirectories(Path.of(arguments[2]));
		StringBuilder batch = new StringBuilder("public class Batch { public static void main(String[] a) {\n");
		for (int seed = first; seed < first + count; seed++) {
			Files.writeString(folder.resolve("P" + seed + ".java"), program(seed));
			batch.append("P" + seed + ".main(a);\n");
		}
		Files.writeString(folder.resolve("Batch.java"), batch + "} }\n");
	}
}
