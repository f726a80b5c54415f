import java.util.concurrent.locks.LockSupport;

/** Locks, waits, notifies, interrupts and parks, and outlives its main thread. */
public class Monitors {
    private final Object lock = new Object();
    private int turn;
    private static int total;

    static synchronized void add(int depth) {
        total++;
        if (depth > 0) {
            add(depth - 1);
        }
    }

    synchronized void fail() {
        throw new IllegalStateException("held: " + Thread.holdsLock(this));
    }

    void play(int player) throws InterruptedException {
        for (int round = 0; round < 200; round++) {
            synchronized (lock) {
                synchronized (lock) {
                    while (turn % 3 != player) {
                        lock.wait();
                    }
                }
                turn++;
                lock.notifyAll();
            }
            for (int i = 0; i < 20; i++) {
                add(2);
            }
        }
    }

    static Thread start(Show.Statement statement) {
        Thread thread = new Thread(() -> Show.effect(statement));
        thread.start();
        return thread;
    }

    static void await(Thread thread, Thread.State state) {
        while (thread.getState() != state) {
            Thread.yield();
        }
    }

    static void interrupt(Thread.State state, Show.Statement statement) throws InterruptedException {
        Thread thread = start(statement);
        await(thread, state);
        Show.all(thread.getStackTrace()[0].getMethodName(), thread.isAlive());
        thread.interrupt();
        thread.join();
        Show.all(thread.getState(), thread.isAlive());
    }

    void waitForEver() throws InterruptedException {
        synchronized (lock) {
            lock.wait();
        }
    }

    public static void main(String[] args) throws Exception {
        Monitors game = new Monitors();
        for (Thread player : new Thread[] {start(() -> game.play(0)), start(() -> game.play(1)),
            start(() -> game.play(2))}) {
            player.join();
        }
        Show.all(game.turn, total);
        Show.effect(game::fail);
        Show.all(Thread.holdsLock(game));
        Show.effect(game::notify);
        Show.effect(() -> game.wait(1));
        Show.effect(() -> Thread.sleep(-1));
        interrupt(Thread.State.WAITING, game::waitForEver);
        interrupt(Thread.State.TIMED_WAITING, () -> Thread.sleep(Long.MAX_VALUE));
        interrupt(Thread.State.WAITING, () -> {
            while (!Thread.interrupted()) {
                LockSupport.park();
            }
        });
        Thread blocked;
        synchronized (Monitors.class) {
            blocked = start(() -> add(0));
            await(blocked, Thread.State.BLOCKED);
        }
        blocked.join();
        synchronized (game) {
            long before = System.nanoTime();
            game.wait(20);
            Show.all(System.nanoTime() - before >= 20_000_000);
        }
        Thread careless = new Thread(game::fail, "careless");
        careless.start();
        careless.join();
        Show.effect(careless::start);
        Thread daemon = new Thread(() -> Show.effect(game::waitForEver));
        daemon.setDaemon(true);
        daemon.start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> Show.all("hook")));
        start(Thread.currentThread()::join);
    }
}
