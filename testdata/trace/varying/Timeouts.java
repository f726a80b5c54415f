import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Timed waits and parks race with the threads that would end them. */
public final class Timeouts {
	static final SynchronousQueue<Integer> HAND = new SynchronousQueue<>();
	static final Object BELL = new Object();
	static volatile int rung;

	static void ring(Thread listener) throws InterruptedException {
		for (; rung < 40; rung++) {
			HAND.offer(rung, 200, TimeUnit.MICROSECONDS);
			Team.work(rung, 20_000);
			LockSupport.unpark(listener);
			Thread.sleep(rung % 3);
			synchronized (BELL) {
				BELL.notify();
			}
			Thread.yield();
		}
	}

	public static void main(String[] arguments) throws Exception {
		Thread main = Thread.currentThread();
		new Team(1, member -> ring(main));
		StringBuilder heard = new StringBuilder();
		long start = System.nanoTime();
		while (rung < 40) {
			Integer item = HAND.poll(300, TimeUnit.MICROSECONDS);
			heard.append(item == null ? "-" : item).append('/');
			LockSupport.parkNanos(400_000);
			LockSupport.parkUntil(System.currentTimeMillis() + 1);
			synchronized (BELL) {
				BELL.wait(1);
			}
			heard.append(rung).append(' ');
		}
		System.out.println(heard + "in " + (System.nanoTime() - start) + " ns");
	}
}
