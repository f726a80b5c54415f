import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.RandomAccessFile;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.Random;
import java.util.WeakHashMap;
import java.util.concurrent.Semaphore;

/** Ordinary things that are hard on a recorder or a replayer. The argument names the method. */
public final class Awkward {
	static volatile int turn;
	static int count;

	/** Two threads wait for each byte of the named pipe "pipe", and only one gets it. */
	static void readers() throws Exception {
		RandomAccessFile keepsItOpen = new RandomAccessFile("pipe", "rw");
		InputStream in = new FileInputStream("pipe");
		OutputStream out = new FileOutputStream("pipe");
		Semaphore received = new Semaphore(0);
		new Team(2, member -> {
			while (in.read() >= 0)
				received.release();
		});
		for (int i = 0; i < 3000; i++) {
			out.write(i);
			received.acquire();
		}
		keepsItOpen.close();
	}

	static void descend(int depth) {
		if (depth > 0)
			descend(depth - 1);
		count++;
	}

	/** The races are on the way back from deep calls, which passes no yield point. */
	static void returns() throws Exception {
		Team.run(2, member -> {
			for (int i = 0; i < 200; i++)
				descend(15_000);
		});
	}

	static void spins() throws Exception {
		Team.run(2, member -> {
			for (int i = 0; i < 2000; i++) {
				while (turn != member)
					Thread.onSpinWait();
				turn = 1 - member;
			}
		});
	}

	static WeakReference<?>[] weakOnes() {
		WeakReference<?>[] references = new WeakReference<?>[100];
		for (int i = 0; i < references.length; i++)
			references[i] = new WeakReference<>(new Object());
		return references;
	}

	static int allocateWhileAlive(WeakReference<?> reference, Object[] sink, int limit) {
		int turns = 0;
		while (reference.get() != null && turns < limit)
			sink[turns++ % sink.length] = new byte[1000];
		return turns;
	}

	/** A compiled loop that calls nothing must see that its reference is cleared. */
	static void awaitsClearing() {
		Object[] sink = new Object[10];
		for (int i = 0; i < 1000; i++)
			allocateWhileAlive(new WeakReference<>(sink), sink, 10);
		if (allocateWhileAlive(weakOnes()[50], sink, 2_000_000) == 2_000_000)
			throw new AssertionError("never cleared");
	}

	static void weakMap() {
		Map<Object, Object> map = new WeakHashMap<>();
		for (int i = 0; i < 500_000; i++) {
			map.put(new Object(), new int[100]);
			if (map.size() > 200_000)
				throw new AssertionError("the dead keys pile up");
		}
	}

	static void largeWeakValues() {
		Map<Object, byte[]> map = new WeakHashMap<>();
		for (int i = 0; i < 600; i++)
			map.put(new Object(), new byte[1 << 20]);
	}

	static int same(int value) {
		return value;
	}

	static void failSometimes() throws InterruptedException {
		if (Thread.interrupted())
			throw new InterruptedException();
	}

	/** Code that is entered at the inner loop has a cycle with two ways in. */
	static void tangledLoops() {
		Thread self = Thread.currentThread();
		Random random = new Random(1);
		for (int i = 0; i < 5000; i++) {
			int choice = random.nextInt(3);
			if (i % 500 == 499)
				self.interrupt();
			System.out.print(choice);
			try {
				switch (choice) {
				case 0 -> count += same(i);
				case 1 -> {
					for (int j = 0; j < 100; j++)
						self.hashCode();
				}
				default -> failSometimes();
				}
			} catch (InterruptedException expected) {
				count++;
			}
		}
		Thread.interrupted();
		System.out.println();
	}

	static void tinyThreads() throws Exception {
		StringBuffer order = new StringBuffer();
		Thread[] threads = new Thread[3];
		for (int i = 0; i < threads.length; i++) {
			int number = i;
			threads[i] = new Thread(() -> {
				for (int k = 0; k < 10; k++)
					order.append(number);
			});
			threads[i].start();
		}
		for (Thread thread : threads)
			thread.join();
		System.out.println(order);
	}

	static Awkward published;
	int late;

	/** Publishes an object and then fills it in, with no yield point between. */
	static void publishes() throws Exception {
		Team.run(2, member -> {
			for (int i = 0; i < 100_000; i++) {
				Awkward object = member == 0 ? new Awkward() : published;
				if (member == 0) {
					published = object;
					object.late = 1;
				} else if (object != null && object.late == 0) {
					count = 1;
				}
			}
		});
	}

	static void device() throws Exception {
		try (PrintStream out = new PrintStream("/dev/stdout")) {
			out.println("through the device");
		}
		try (PrintStream out = new PrintStream("file")) {
			out.println("into the file, by the same descriptor");
		}
	}

	public static void main(String[] arguments) throws Exception {
		Awkward.class.getDeclaredMethod(arguments[0]).invoke(null);
		System.out.println("done " + count);
	}
}
