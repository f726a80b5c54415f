import java.util.Arrays;

/** Prints what an expression gives or throws, for comparison with java. */
final class Show {
    interface Expression {
        Object evaluate() throws Throwable;
    }

    interface Statement {
        void execute() throws Throwable;
    }

    private Show() {}

    static void value(Expression expression) {
        try {
            System.out.println(Arrays.deepToString(new Object[] {expression.evaluate()}));
        } catch (Throwable thrown) {
            System.out.println("threw " + thrown
                + (thrown.getCause() == null ? "" : " because of " + thrown.getCause()));
        }
    }

    static void effect(Statement statement) {
        value(() -> {
            statement.execute();
            return "done";
        });
    }

    /** For exceptions whose wording is the virtual machine's own. */
    static void kind(Expression expression) {
        value(() -> {
            try {
                return expression.evaluate();
            } catch (Throwable thrown) {
                return thrown.getClass();
            }
        });
    }

    static void all(Object... values) {
        System.out.println(Arrays.deepToString(values));
    }
}
