import java.util.ArrayDeque;

/** Passes items through a small buffer, and shows who got which and how often a thread waited. */
public final class WaitNotify {
	private final ArrayDeque<Long> items = new ArrayDeque<>();
	private int waits;

	synchronized void put(long item) throws InterruptedException {
		for (; items.size() == 8; waits++)
			wait();
		items.add(item);
		notifyAll();
	}

	synchronized long take() throws InterruptedException {
		for (; items.isEmpty(); waits++)
			wait();
		notifyAll();
		return items.remove();
	}

	/** Each notify picks one of several waiters. */
	static String wakeOneByOne() throws InterruptedException {
		StringBuilder order = new StringBuilder();
		Team sleepers = new Team(4, member -> {
			synchronized (order) {
				order.wait();
				order.append(member);
			}
		});
		while (!sleepers.endsWithin(1)) {
			synchronized (order) {
				order.notify();
			}
		}
		return order.toString();
	}

	public static void main(String[] arguments) throws Exception {
		WaitNotify buffer = new WaitNotify();
		long[] taken = new long[2];
		Team.run(4, member -> {
			for (int i = 0; i < 1000; i++) {
				if (member < taken.length)
					taken[member] = Team.work(taken[member] + buffer.take(), 200);
				else
					buffer.put(Team.work(2 * i + member, 300));
			}
		});
		System.out.println("taken " + taken[0] + " and " + taken[1] + ", waits " + buffer.waits);
		System.out.println("woken " + wakeOneByOne());
	}
}
