import java.lang.reflect.Method;

/** Runs a program twice, and prints the seconds of the second run, when its classes are loaded. */
public class Timed {
    static void neverCalled() {
    }

    public static void main(String[] arguments) throws Exception {
        Method main = Class.forName(arguments[0]).getMethod("main", String[].class);
        Object rounds = new String[] {arguments[1]};
        main.invoke(null, rounds);
        long start = System.nanoTime();
        main.invoke(null, rounds);
        System.out.println("seconds " + (System.nanoTime() - start) / 1e9);
    }
}
