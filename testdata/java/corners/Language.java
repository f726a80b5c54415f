import java.io.Serializable;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;

/** Switches, lambdas, string concatenation, records, enums and patterns, as javac compiles them. */
public class Language {
    enum Colour {
        RED, GREEN { @Override public String toString() { return "green"; } }, BLUE
    }

    sealed interface Shape permits Circle, Box {}

    record Circle(double radius) implements Shape {}

    record Box(long width, float height, String label, char mark, boolean open, byte depth) implements Shape {}

    record Nothing() {}

    private int secret = 42;

    class Inner {
        private int reveal() {
            return secret++;
        }
    }

    static String dense(int x) {
        return switch (x) {
            case -1 -> "minus";
            case 0, 1 -> "small";
            case 3 -> "three";
            default -> "other";
        };
    }

    static int sparse(int x) {
        return switch (x) {
            case Integer.MIN_VALUE -> 1;
            case -1000 -> 2;
            case 3 -> 3;
            case 1 << 20 -> 4;
            case Integer.MAX_VALUE -> 5;
            default -> 0;
        };
    }

    /** The first two cases have the same hash. */
    static int named(String name) {
        return switch (name) {
            case "Aa" -> 1;
            case "BB" -> 2;
            case "" -> 3;
            default -> 0;
        };
    }

    static void switches() {
        for (int x : new int[] {Integer.MIN_VALUE, -1000, -2, -1, 0, 2, 3, 4, 1 << 20, Integer.MAX_VALUE}) {
            Show.all(dense(x), sparse(x));
        }
        for (String name : new String[] {"Aa", "BB", "C#", "", null}) {
            Show.value(() -> named(name));
        }
        EnumMap<Colour, Integer> ranks = new EnumMap<>(Colour.class);
        for (Colour colour : Colour.values()) {
            ranks.put(colour, switch (colour) { case RED -> 3; case GREEN -> 2; case BLUE -> 1; });
        }
        Show.all(ranks, Colour.valueOf("GREEN").getDeclaringClass());
        Show.value(() -> Colour.valueOf("PINK"));
    }

    @SuppressWarnings({"unchecked", "rawtypes"})
    void lambdas(long big, double real) {
        LongSupplier captures = () -> big + (long) real + secret;
        ToLongFunction<Integer> unboxes = Long::valueOf;
        Function<String, Object> boxes = String::length;
        DoubleUnaryOperator widens = Math::round;
        IntFunction<int[]> arrays = int[]::new;
        Supplier<List<String>> lists = ArrayList::new;
        BiFunction<List<String>, String, Boolean> adds = List::add;
        Supplier<Integer> bound = new Inner()::reveal;
        Runnable marked = (Runnable & Serializable & Cloneable) () -> {};
        Show.all(captures.getAsLong(), unboxes.applyAsLong(7), boxes.apply("four"), widens.applyAsDouble(2.6),
            arrays.apply(2), adds.apply(lists.get(), "x"), bound.get(), bound.get(),
            marked instanceof Serializable, marked instanceof Cloneable, boxes.andThen(x -> x + "!").apply(""),
            captures.getClass().isSynthetic(), captures.getClass().isHidden());
        Show.value(() -> ((Function) boxes).apply(3));
        Show.value(() -> unboxes.applyAsLong(null));
    }

    static void concatenate(byte b, char c, long j, float f, Object nothing) {
        Object sly = new Object() { @Override public String toString() { return null; } };
        Show.all(b + "" + c + j + f + nothing + true + sly + "\u0001\u0002\0" + b + "\u20ac\ud83d\ude00" + -0.0);
    }

    public static void main(String[] args) {
        switches();
        new Language().lambdas(1L << 40, 2.5);
        concatenate((byte) -1, '\u00e9', Long.MIN_VALUE, 1e10f, null);
        Shape[] shapes = {new Circle(Double.NaN), new Circle(0.0), new Circle(-0.0), new Box(1, 2, null, 'x',
            true, (byte) -3)};
        for (Shape shape : shapes) {
            Show.all(shape, shape.hashCode(), shape.equals(new Circle(Double.NaN)), shape.equals(shapes[1]),
                shape.equals(null), shape instanceof Box box && box.width() > 0);
        }
        Show.all(new Nothing(), new Nothing().hashCode(), new Nothing().equals(new Nothing()));
    }
}
