import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Brings threads and objects into known states, and prints them as Java sees them. Then it prints
 * "waiting" and, given "read", echoes its input until that ends.
 */
public class Scene {
    enum Colour { RED, GREEN { } }

    static class Base {
        int hidden = 1;
        long inherited = -5L << 40;
    }

    static class Node extends Base {
        static int made;
        int hidden = 2;
        String label;
        Node next;

        Node(String label, Node next) {
            this.label = label;
            this.next = next;
            made++;
        }
    }

    static class Egg {
        static {
            meet(hatching);
            new Hen();
        }
    }

    static class Hen {
        static {
            meet(hatching);
            new Egg();
        }
    }

    static class Unused {
        static int answer = Integer.parseInt("42");
    }

    static final CountDownLatch hatching = new CountDownLatch(2);
    static final List<Thread> threads = new ArrayList<>();

    static boolean yes = true;
    static byte small = -128;
    static short medium = -300;
    static char letter = '\u00e9';
    static int number = Integer.MIN_VALUE;
    static long large = Long.MAX_VALUE;
    static float third = 1f / 3;
    static double[] reals = { 0.1, -0.0, 100, 1e7, 1e-3, 9.5e-4, 1 / 3.0, 1e300, Double.NaN, -1 / 0.0 };
    static String latin = "caf\u00e9 \"q\" \\ \n\0\033[31m";
    static String wide = "\u20ac \ud83d\ude00";
    static String lengthy = "ab".repeat(1000);
    static Object nothing;
    static Object[] mixed = { 7, 'x', 2.5, Colour.GREEN, String[].class, null, new int[0] };
    static int[] many = new Random(1).ints(1000).toArray();
    static Node ring = new Node("a", new Node("b", new Node("c", null)));
    static Object unusedClass = Unused.class;
    static Object stranger;

    static void meet(CountDownLatch latch) {
        latch.countDown();
        while (latch.getCount() > 0)
            Thread.yield();
    }

    interface Body {
        void run() throws Exception;
    }

    static Thread start(String name, Thread.State goal, Body body) {
        Thread thread = new Thread(() -> {
            try {
                body.run();
            } catch (Exception e) {
                throw new IllegalStateException(e);
            }
        }, name);
        thread.setDaemon(true);
        thread.start();
        threads.add(thread);
        await(thread, goal);
        return thread;
    }

    static void await(Thread thread, Thread.State goal) {
        while (goal != null && thread.getState() != goal)
            Thread.yield();
    }

    static void lockBoth(Object first, Object second, CountDownLatch latch) {
        synchronized (first) {
            meet(latch);
            // One line, as java blames the instruction after the one that is blocked.
            synchronized (second) { number++; }
        }
    }

    static boolean standsInInitializer(Thread thread) {
        return thread.getStackTrace()[0].getMethodName().equals("<clinit>");
    }

    static void deadlock() {
        Object monitor = new Node("monitor", null);
        CountDownLatch latch = new CountDownLatch(2);
        Thread left = start("left", null, () -> lockBoth(monitor, Scene.class, latch));
        start("right", Thread.State.BLOCKED, () -> lockBoth(Scene.class, monitor, latch));
        await(left, Thread.State.BLOCKED);
        start("joiner", Thread.State.WAITING, left::join);
        Thread egg = start("egg", null, Egg::new), hen = start("hen", null, Hen::new);
        while (hatching.getCount() > 0 || !standsInInitializer(egg) || !standsInInitializer(hen))
            Thread.yield();
    }

    static int inner(Object lock, int turn) {
        synchronized (lock) { return turn + 1; }
    }

    static int outer(Object[] locks, int turn) {
        return inner(locks[turn / 5000], turn) + 1;
    }

    /** Has its methods compiled before it meets a lock that is taken. */
    static void warmUp(Object taken) {
        Object[] locks = { new Object(), taken };
        for (int turn = 0; ; turn++)
            outer(locks, turn);
    }

    static void otherWaits() {
        ReentrantLock lock = new ReentrantLock();
        Object monitor = new int[0], bell = new Object();
        start("sleeper \u20ac\033", Thread.State.TIMED_WAITING, () -> {
            lock.lock();
            synchronized (monitor) {
                Thread.sleep(1L << 40);
            }
        });
        start("parked", Thread.State.WAITING, lock::lock);
        start("hot", Thread.State.BLOCKED, () -> warmUp(monitor));
        start("latched", Thread.State.WAITING, new CountDownLatch(1)::await);
        start("waiter", Thread.State.WAITING, () -> {
            synchronized (bell) {
                bell.wait();
            }
        });
    }

    /** Defines a namesake of a class, in a loader of its own. */
    static Class<?> defineAgain(String name) throws Exception {
        byte[] bytes = Scene.class.getResourceAsStream(name + ".class").readAllBytes();
        return new ClassLoader(null) {
            final Class<?> defined = defineClass(name, bytes, 0, bytes.length);
        }.defined;
    }

    static void report() {
        for (Thread thread : threads) {
            if (thread.getName().equals("egg") || thread.getName().equals("hen"))
                continue;
            System.out.println("thread " + thread.getName() + " " + thread.getState());
            for (StackTraceElement frame : thread.getStackTrace())
                if (frame.getLineNumber() > 0)
                    System.out.println("thread at " + frame.getMethodName() + ":" + frame.getLineNumber());
        }
        System.out.println("plain " + yes + " " + small + " " + medium + " '" + letter + "' " + number
                + " " + large + " " + third + " " + nothing);
        System.out.println("reals " + java.util.Arrays.toString(reals));
        System.out.println("many " + many[3] + " " + many[998] + " " + many[999]);
    }

    public static void main(String[] arguments) throws Exception {
        ring.next.next.next = ring;
        new Base();
        new optind();
        stranger = defineAgain("Scene$Base");
        deadlock();
        otherWaits();
        report();
        System.out.println("waiting");
        if (arguments.length > 0)
            System.in.transferTo(System.out);
    }
}

/** Has the name of a global of the C library. */
class optind {
    static int own = 5;
}
