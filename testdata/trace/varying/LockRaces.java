import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/** Has no data race, but shows the order in which threads won a monitor, a lock and an atomic. */
public final class LockRaces {
	static final ReentrantLock LOCK = new ReentrantLock();
	static final AtomicLong ATOMIC = new AtomicLong();
	static long byMonitor, byLock;

	static synchronized void sign(int member) {
		byMonitor = Team.work(byMonitor + member, 20);
	}

	public static void main(String[] arguments) throws Exception {
		int[] refusals = new int[4];
		Team.run(refusals.length, member -> {
			for (int i = 0; i < 20_000; i++) {
				sign(member);
				if (!LOCK.tryLock()) {
					refusals[member]++;
					LOCK.lock();
				}
				byLock = Team.work(byLock + member, 20);
				LOCK.unlock();
				ATOMIC.updateAndGet(value -> Team.work(value + member, 20));
			}
		});
		System.out.println("monitor " + byMonitor + ", lock " + byLock + ", atomic " + ATOMIC);
		System.out.println("refusals " + java.util.Arrays.toString(refusals));
	}
}
