import java.util.concurrent.locks.LockSupport;

/** A loop that runs until a debugger ends it, among threads that are blocked in every way. */
public class Spin {
    static final Object LOCK = new Object();
    static volatile boolean isHot;
    static boolean isDone;

    static int callee(int n) {
        return n & 0xff;
    }

    static void spin() {
        String name = "spinner";
        for (int i = 0; !isDone; i++) {
            if (callee(i) == 0 && i > 200_000)
                isHot = true;
        }
        System.out.println("the " + name + " has ended");
    }

    static class Blocker extends Thread {
        Blocker(String name, State state) {
            super(name);
            setDaemon(true);
            start();
            while (getState() != state)
                Thread.yield();
        }

        @Override
        public void run() {
            try {
                block();
            } catch (InterruptedException expected) {
                System.out.println(getName() + " was interrupted");
            }
        }

        void block() throws InterruptedException {
            while (getName().equals("parked"))
                LockSupport.park();
            if (getName().equals("sleeper"))
                sleep(1_000_000);
            // One line, as java places a blocked thread after its monitorenter.
            synchronized (LOCK) { LOCK.wait(); }
        }
    }

    static void ready() {
    }

    public static void main(String[] arguments) throws InterruptedException {
        Thread spinner = new Thread(Spin::spin, "spinner");
        new Blocker("sleeper", Thread.State.TIMED_WAITING);
        new Blocker("waiter", Thread.State.WAITING);
        new Blocker("parked", Thread.State.WAITING);
        synchronized (LOCK) {
            new Blocker("blocked", Thread.State.BLOCKED);
            spinner.start();
            while (!isHot)
                Thread.yield();
            ready();
            spinner.join();
        }
    }
}
