import java.util.concurrent.CountDownLatch;

/** Threads that start together, and the arithmetic that keeps them busy. */
final class Team {
	interface Task {
		void run(int member) throws Exception;
	}

	static final String[] NAMES = { "ash", "beech", "cedar", "dogwood", "elm", "fir", "gum", "hazel" };

	final Thread[] members;

	/** The members are daemons, so that a program can end although they are stuck. */
	Team(int size, Task task) {
		CountDownLatch ready = new CountDownLatch(size);
		members = new Thread[size];
		for (int i = 0; i < size; i++) {
			int member = i;
			members[i] = new Thread(() -> {
				try {
					ready.countDown();
					ready.await();
					task.run(member);
				} catch (Exception failure) {
					failure.printStackTrace();
					System.exit(70);
				}
			}, NAMES[i % NAMES.length]);
			members[i].setDaemon(true);
			members[i].start();
		}
	}

	static void run(int size, Task task) throws InterruptedException {
		for (Thread member : new Team(size, task).members)
			member.join();
	}

	/** Returns whether all members ended in that time. */
	boolean endsWithin(long milliseconds) throws InterruptedException {
		long end = System.nanoTime() + milliseconds * 1_000_000;
		for (Thread member : members) {
			member.join(Math.max(1, (end - System.nanoTime()) / 1_000_000));
			if (member.isAlive())
				return false;
		}
		return true;
	}

	/** Scrambles a number; the same argument gives the same result. */
	static long mix(long value) {
		value = (value + 0x632be59bd9b4e019L) * 0xd1342543de82ef95L;
		value = (value ^ value >>> 29) * 0xd1342543de82ef95L;
		return value ^ value >>> 32;
	}

	/** Takes time, passes yield points, and touches no object. */
	static long work(long value, int turns) {
		for (int i = 0; i < turns; i++)
			value = mix(value);
		return value;
	}
}
