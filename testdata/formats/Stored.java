import java.lang.ref.WeakReference;

/**
 * The program of the stored traces, which may therefore never change. They were recorded in "/",
 * with an empty environment and one line of standard input, on Debian's OpenJDK 17.0.15.
 */
public final class Stored {
	static long total;

	static long next(long value) {
		return value * 31 + 7;
	}

	public static void main(String[] arguments) throws Exception {
		Object lock = new Object();
		StringBuilder order = new StringBuilder();
		Thread[] threads = new Thread[3];
		for (int i = 0; i < threads.length; i++) {
			int number = i;
			threads[i] = new Thread(() -> {
				for (int round = 0; round < 10; round++) {
					for (int turn = 0; turn < 20_000; turn++)
						total = next(total + number);
					synchronized (lock) {
						order.append(number);
					}
				}
			});
			threads[i].start();
		}
		for (Thread thread : threads)
			thread.join(60_000);
		WeakReference<Object> weak = new WeakReference<>(new Object());
		System.gc();
		System.out.println(order + " " + total + " " + lock.hashCode() + " " + (weak.get() == null));
		System.out.println(System.nanoTime() + " " + new String(System.in.readAllBytes()).trim());
		System.exit(3);
	}
}
