import java.util.List;
import java.util.function.IntUnaryOperator;

/** Calls of every kind to stop in and to step through, once they are hot. */
public class Stops {
    interface Shape {
        int area();

        default int twice() {
            return 2 * area();
        }
    }

    record Square(int side) implements Shape {
        public int area() {
            int area = side * side;
            return area; // area
        }
    }

    static class Late {
        static int seed = 7; // seed

        static int next() {
            return ++seed;
        }
    }

    static int factorial(int n) {
        if (n <= 1)
            return 1; // bottom
        return n * factorial(n - 1);
    }

    static synchronized int measure(Shape shape, int extra) {
        int size = shape.twice();
        size += extra;
        return size;
    }

    static int round(int n) {
        Shape shape = new Square(n); // round
        int total = measure(shape, 1);
        for (int i = 0; i < 2; i++)
            total += factorial(3);
        IntUnaryOperator plus = x -> x + n;
        total = plus.applyAsInt(total); // lambda
        String text = "total " + total;
        return text.length() + List.of(total).get(0);
    }

    static void ready() {
    }

    public static void main(String[] arguments) {
        int sum = 0;
        for (int i = 0; i < 3000; i++) {
            if (i == 2990)
                ready();
            sum += round(i % 10);
        }
        System.out.println(sum + Late.next());
    }
}
