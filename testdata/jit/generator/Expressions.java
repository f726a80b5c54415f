import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Makes random Java expressions over the variables that every generated method has. */
final class Expressions {
	static final String[] TYPES = { "int", "int", "int", "long", "long", "float", "double" };
	private static final String[] INTS = { "0", "1", "-1", "2", "3", "4", "7", "8", "10", "31", "32",
		"33", "63", "64", "127", "128", "255", "-128", "65535", "1000003", "-7", "1 << 30",
		"Integer.MIN_VALUE", "Integer.MAX_VALUE" };
	private static final String[] LONGS = { "0L", "1L", "-1L", "8L", "10L", "0xffffffffL",
		"0x80000000L", "-0x80000001L", "1L << 40", "Long.MIN_VALUE", "Long.MAX_VALUE" };
	private static final String[] REALS = { "0.0", "-0.0", "1.0", "-1.5", "2.0", "0.1", "3e9", "-1e19",
		"1e-40", "Double.NaN", "Double.POSITIVE_INFINITY" };

	final Random random;
	/** The loop variables in scope, and the methods that may be called from here. */
	final List<String> counters = new ArrayList<>();
	final List<Callee> callees = new ArrayList<>();
	/** Estimates of the work done, which keep a program short. */
	long turns = 1, cost;

	record Callee(String name, String type, long cost) {}

	Expressions(Random random) {
		this.random = random;
	}

	String pick(String... choices) {
		return choices[random.nextInt(choices.length)];
	}

	boolean oneIn(int n) {
		return random.nextInt(n) == 0;
	}

	String local(String type) {
		return type.substring(0, 1) + random.nextInt(type.equals("int") ? 6 : 3);
	}

	String intArray() {
		return pick("a", "a", "b", "b", "h.bytes", "h.chars", "h.shorts", "grid[" + index() + " & 1]");
	}

	String index() {
		if (counters.isEmpty() || oneIn(4))
			return oneIn(12) ? local("int") : "(" + of("int", 1) + " & " + pick("3", "7", "7") + ")";
		String counter = counters.get(random.nextInt(counters.size()));
		return counter + pick("", "", "", "", " + 1", " - 1", " + n", " >> 1");
	}

	/** Something of the type that can be assigned to. */
	String place(String type) {
		String letter = type.substring(0, 1);
		return switch (random.nextInt(8)) {
		case 0 -> "static_" + letter;
		case 1 -> pick("h.", "h.", "g.", "h.next.") + letter;
		case 2, 3 -> (type.equals("int") ? intArray() : "h." + type + "s") + "[" + index() + "]";
		case 4 -> type.equals("int") ? pick("h.b", "h.c", "g.s", "h.v", "Late.i") : local(type);
		default -> local(type);
		};
	}

	String constant(String type) {
		return "(" + switch (type) {
		case "int" -> pick(INTS);
		case "long" -> pick(LONGS);
		default -> "(" + type + ") " + pick(REALS);
		} + ")";
	}

	String of(String type, int depth) {
		cost += turns;
		if (depth == 0 || oneIn(6)) {
			if (type.equals("int") && !counters.isEmpty() && oneIn(4))
				return counters.get(counters.size() - 1);
			return oneIn(4) ? constant(type) : depth == 0 ? local(type) : place(type);
		}
		boolean isWhole = type.equals("int") || type.equals("long");
		String left = of(type, depth - 1);
		return "(" + switch (random.nextInt(14)) {
		case 0 -> pick("- ", isWhole ? "~" : "- ") + left;
		case 1 -> left + " + (" + type + ") " + of(pick(TYPES), depth - 1);
		case 2 -> condition(depth - 1) + " ? " + left + " : " + of(type, depth - 1);
		case 3 -> left + pick(" / ", " % ") + divisor(type, isWhole, depth - 1);
		case 4 -> left + " + " + call(type);
		case 5, 6 -> special(type, left);
		case 7, 8 -> isWhole ? left + pick(" << ", " >> ", " >>> ") + of("int", depth - 1) : left;
		default -> left + (isWhole ? pick(" + ", " - ", " * ", " & ", " | ", " ^ ")
					   : pick(" + ", " - ", " * ")) + of(type, depth - 1);
		} + ")";
	}

	private String divisor(String type, boolean isWhole, int depth) {
		if (!isWhole || oneIn(12))
			return of(type, depth);
		return pick("n", "(" + constant(type) + " | 1)", "4", "1024", "10", "(" + of(type, depth) + " | 1)");
	}

	private String special(String type, String value) {
		String form = switch (type) {
		case "int" -> pick("(int) (byte) @", "(int) (char) @", "(int) (short) @", "Integer.bitCount(@)",
			"Integer.numberOfLeadingZeros(@)", "Long.numberOfTrailingZeros(@)", "Math.abs(@)",
			"Math.min(@, i1)", "Integer.rotateLeft(@, 5)", "Long.compare(@, l0)", "a.length + @",
			"shape.area(@)", "shape.area(@)", "shape.sides() + @", "((Measured) shape).measure(@)",
			"((Square) o).side + @", "Float.floatToIntBits(@ * f0)", "Integer.valueOf(@).hashCode()",
			"h.locked(@)", "(\"x\" + @).length()", "spread(@, l1, d1, i2, f1, i3, l2, i4, d2)");
		case "long" -> pick("(long) (int) @", "Math.max(@, l1)", "Long.reverseBytes(@)",
			"(long) Long.numberOfLeadingZeros(@)", "Double.doubleToLongBits(@ * d0)");
		case "float" -> pick("Math.abs(@)", "Math.max(@, f1)", "(float) (long) @", "(float) (int) @");
		default -> pick("Math.sqrt(@)", "Math.min(@, d1)", "(double) (float) @", "Math.floor(@)");
		};
		return form.replace("@", "(" + value + ")");
	}

	private String call(String type) {
		Callee callee = callees.isEmpty() ? null : callees.get(random.nextInt(callees.size()));
		if (callee == null || callee.cost() * turns > 3000)
			return local(type);
		cost += callee.cost() * turns;
		return "(" + type + ") " + callee.name() + "(" + of("int", 1) + ", n, " + local("long") + ", "
			+ local("double") + ", " + pick("a, b", "b, a", "a, a") + ", " + pick("h", "g") + ", shape)";
	}

	String condition(int depth) {
		String type = pick(TYPES);
		return "(" + switch (random.nextInt(depth == 0 ? 5 : 8)) {
		case 0 -> pick("o == null", "o != shape", "o instanceof Square", "shape instanceof Measured",
			"o instanceof int[]", "g != h", "b == null", "o instanceof Object[]", "h.z", "n == 3");
		case 5 -> condition(depth - 1) + pick(" && ", " || ", " ^ ") + condition(depth - 1);
		case 6 -> "!" + condition(depth - 1);
		default -> local(type) + pick(" < ", " <= ", " > ", " >= ", " == ", " != ") + of(type, depth);
		} + ")";
	}
}
