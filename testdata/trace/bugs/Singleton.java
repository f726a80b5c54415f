import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.atomic.AtomicInteger;

/** Checks and then acts: two threads may each make the instance. Nothing widens the gap. */
public final class Singleton {
	static final class Holder {
		Object instance;
	}

	public static void main(String[] arguments) throws Exception {
		Holder[] holders = new Holder[300];
		java.util.Arrays.setAll(holders, i -> new Holder());
		CyclicBarrier start = new CyclicBarrier(2);
		AtomicInteger made = new AtomicInteger();
		Team.run(2, member -> {
			for (Holder holder : holders) {
				start.await();
				if (holder.instance == null) {
					holder.instance = new Object();
					made.incrementAndGet();
				}
			}
		});
		int extra = made.get() - holders.length;
		Verdict.give(extra > 0, extra + " instances were made twice");
	}
}
