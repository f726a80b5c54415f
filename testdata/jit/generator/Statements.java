/** Makes random Java statements, which always end and never leave code unreachable. */
final class Statements {
	private final Expressions e;
	private int names;

	Statements(Expressions expressions) {
		e = expressions;
	}

	String block(int depth) {
		StringBuilder text = new StringBuilder("{\n");
		for (int left = 1 + e.random.nextInt(3); left > 0; left--)
			text.append(statement(depth));
		return text + "}\n";
	}

	String statement(int depth) {
		return switch (e.random.nextInt(depth == 0 ? 8 : 19)) {
		case 0 -> reference();
		case 1 -> "if " + e.condition(1) + " " + escape() + "\n";
		case 2 -> "sum = sum * 31 + (long) " + e.of(e.pick(Expressions.TYPES), 2) + ";\n";
		case 8, 9, 10 -> "if " + e.condition(2) + " " + block(depth - 1)
			+ (e.oneIn(2) ? "else " + block(depth - 1) : "");
		case 11, 12, 13, 14 -> e.counters.size() < 3 ? loop(depth - 1) : assignment();
		case 15 -> choice(depth - 1);
		case 16, 17 -> attempt(depth - 1);
		case 18 -> "synchronized (" + e.pick("h", "g", "shape") + ") " + block(depth - 1);
		default -> assignment();
		};
	}

	private String assignment() {
		String type = e.pick(Expressions.TYPES), place = e.place(type);
		String operator = place.equals(place.replaceAll("[.\\[]", "")) ? e.pick(" = ", " = ", " += ")
									      : e.pick(" += ", " -= ", " *= ");
		return place + operator + e.of(type, 3) + ";\n";
	}

	private String reference() {
		return e.pick("o = shape;", "o = a;", "o = new Square(i0);", "g = g.next;", "g = h;", "b = a;",
			"h.z = !h.z;", "a = new int[8 + (i1 & 7)];", "h.squares[i2 & 1] = o;", "o = h.squares[0];",
			"grid = new int[2][8 + (i3 & 3)];", "{ int t = i0; i0 = i1; i1 = i2; i2 = t; }",
			"{ double t = d0; d0 = d1; d1 = t; }", "shape = shape.successor(i4);", "h.i = i5;",
			"a[i0 & 7] = i1;", "g.l = l0;", "h.doubles[1] = d2;") + "\n";
	}

	private String escape() {
		if (e.counters.isEmpty() || e.oneIn(4))
			return e.pick("sum++;", "if (n != 3) throw new Failure();", "if (i0 == 7) return i1;");
		return e.pick("break ", "continue ") + "loop_" + e.counters.get(e.random.nextInt(e.counters.size())) + ";";
	}

	private String loop(int depth) {
		String k = "k" + names++;
		String head = e.pick("int @ = 0; @ < a.length && @ < 16; @++", "int @ = 0; @ < 8; @++",
			"int @ = 0, @_end = b.length; @ < @_end; @++", "int @ = 7; @ >= 0; @--",
			"int @ = a.length - 1; @ > 0; @--", "int @ = 1; @ <= n + 3; @++",
			"int @ = n - 3; @ < 7; @ += 2", "int @ = 0; @ < n; @++", "int @ = 1; @ < 8; @ *= 2",
			"int @ = Integer.MAX_VALUE - 3; @ > 0; @ += 2");
		e.counters.add(k);
		e.turns *= 8;
		String body = block(depth);
		e.turns /= 8;
		e.counters.remove(k);
		if (e.oneIn(8))
			return "{ int " + k + " = 0; loop_" + k + ": do " + body + "while (++" + k + " < 5); }\n";
		return "loop_" + k + ": for (" + head.replace("@", k) + ") " + body;
	}

	private String choice(int depth) {
		int stride = e.oneIn(2) ? 1 : 1 + e.random.nextInt(60), first = e.random.nextInt(4) - 2;
		StringBuilder text = new StringBuilder("switch (" + e.of("int", 1) + " % 5 * " + stride + ") {\n");
		for (int i = e.random.nextInt(7); i >= 0; i--)
			text.append("case " + (first + i) * stride + ": " + statement(depth) + e.pick("break;\n", ""));
		return text + (e.oneIn(2) ? "default: " + statement(depth) : "") + "}\n";
	}

	private String attempt(int depth) {
		String name = "x" + names++, last = e.oneIn(3) ? "finally " + block(0) : "";
		String type = e.pick("RuntimeException", "RuntimeException", "ArithmeticException", "Failure",
			"IndexOutOfBoundsException | NullPointerException");
		return "try " + block(depth) + "catch (" + type + " " + name + ") {\nsum += describe(" + name
			+ ");\n" + statement(0) + "}\n" + last;
	}
}
