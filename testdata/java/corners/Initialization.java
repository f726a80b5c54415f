/** Shows when classes and interfaces are initialised, and what happens when that fails. */
public class Initialization {
    static int note(String event) {
        System.out.println(event);
        return event.length();
    }

    interface Plain {
        int VALUE = note("Plain");
    }

    interface WithDefault {
        int VALUE = note("WithDefault");

        default void method() {}
    }

    static class Base {
        static int inherited = note("Base");
    }

    static class Derived extends Base implements Plain, WithDefault {
        static final int CONSTANT = 7;
        static int own = note("Derived");
    }

    static class Egg {
        static int value = Hen.value + 1;
    }

    static class Hen {
        static int value = Egg.value + 10;
    }

    static class Broken {
        static int value = 1 / note("");
    }

    static class ChildOfBroken extends Broken {}

    static class Slow {
        static int value;

        static {
            for (int i = 0; i < 100_000; i++) {
                count();
            }
        }

        static void count() {
            value++;
        }
    }

    public static void main(String[] args) throws Exception {
        Show.all(Derived.CONSTANT, new Derived[1], Derived.class, (Object) "" instanceof Derived);
        Show.all(Class.forName("Initialization$Derived", false, Derived.class.getClassLoader()));
        Show.all(Derived.inherited);
        Show.all(Derived.own);
        Show.all(Plain.VALUE, Egg.value, Hen.value);
        Show.value(() -> Broken.value);
        Show.value(() -> Broken.value);
        Show.value(ChildOfBroken::new);
        Show.value(ChildOfBroken::new);
        int[] seen = new int[4];
        Thread[] racers = new Thread[seen.length];
        for (int i = 0; i < racers.length; i++) {
            int index = i;
            racers[i] = new Thread(() -> seen[index] = Slow.value);
            racers[i].start();
        }
        for (Thread racer : racers) {
            racer.join();
        }
        Show.all(seen);
    }
}
