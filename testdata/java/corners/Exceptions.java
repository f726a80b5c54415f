import java.io.IOException;
import java.util.List;

/** Throws, catches and prints exceptions, and ends with one that nobody catches. */
public class Exceptions {
    static Exceptions shared;
    Exceptions next;
    long[][] table = new long[1][];
    int count;

    record Resource(String name) implements AutoCloseable {
        @Override
        public void close() throws IOException {
            throw new IOException("closing " + name);
        }
    }

    static String unwind(int kind, StringBuilder log) {
        try {
            try {
                switch (kind) {
                    case 0 -> throw new IllegalStateException();
                    case 1 -> throw new AssertionError();
                    case 2 -> log.append(1 / (kind - 2));
                    default -> {
                        return "returned";
                    }
                }
            } catch (IllegalStateException | ArithmeticException e) {
                throw new UnsupportedOperationException(e);
            } finally {
                log.append("inner ");
            }
            return "fell through";
        } catch (RuntimeException e) {
            return e.toString();
        } finally {
            log.append("outer ");
        }
    }

    static Exceptions find(String name, int[] more) {
        return null;
    }

    void nulls(Exceptions parameter, int index, boolean which) {
        Show.value(() -> shared.count);
        Show.value(() -> next.next.count = 1);
        Show.value(() -> table[index][0]);
        Show.value(() -> table[0].length);
        Show.value(() -> find("x", null).table);
        Show.value(() -> parameter.equals(this));
        Show.value(() -> (which ? next : shared).hashCode());
        Show.value(() -> ((List<?>) (Object) next).size());
        Show.effect(() -> table[count][1] += 2);
        Show.effect(() -> { throw null; });
        Show.effect(() -> { throw new NullPointerException(); });
        Show.effect(() -> {
            synchronized (parameter) {
                count++;
            }
        });
    }

    static void deep(int depth) throws IOException {
        if (depth > 0) {
            deep(depth - 1);
        }
        try (Resource first = new Resource("first"); Resource second = new Resource("second")) {
            List.of(first, second).forEach(resource -> Integer.parseInt(resource.name()));
        }
    }

    public static void main(String[] args) throws Exception {
        StringBuilder log = new StringBuilder();
        for (int kind : new int[] {0, 1, 2, 3}) {
            Show.value(() -> unwind(kind, log));
        }
        Show.all(log);
        new Exceptions().nulls(null, 0, true);
        Show.value(() -> StackWalker.getInstance().walk(frames -> frames.map(Object::toString).toList()));
        Show.value(() -> Thread.currentThread().getStackTrace());
        try {
            deep(2000);
        } catch (NumberFormatException e) {
            Show.all(e.getStackTrace().length);
        }
        try {
            deep(3);
        } catch (NumberFormatException e) {
            throw new IllegalStateException("the end", e);
        }
    }
}
