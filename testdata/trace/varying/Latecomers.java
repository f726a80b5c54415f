import java.io.InputStream;
import java.util.function.LongUnaryOperator;

/**
 * Loads classes while another thread runs hot code that assumed there were none: a subclass from
 * the class path, and a class that a loader of its own defines. Both race on a shared field.
 */
public final class Latecomers {
	public static class Step {
		public static long shared;

		long apply(long value) {
			return value + shared++;
		}
	}

	public static final class Leap extends Step {
		@Override
		long apply(long value) {
			return value ^ (shared += 3);
		}
	}

	public static final class Guest implements LongUnaryOperator {
		@Override
		public long applyAsLong(long value) {
			return value + Step.shared--;
		}
	}

	static final class Host extends ClassLoader {
		Class<?> define(String name) throws Exception {
			try (InputStream in = getResourceAsStream(name + ".class")) {
				byte[] bytes = in.readAllBytes();
				return defineClass(name, bytes, 0, bytes.length);
			}
		}
	}

	static volatile Step step = new Step();
	static volatile boolean isOver;

	public static void main(String[] arguments) throws Exception {
		Team runner = new Team(1, member -> {
			long value = 0;
			while (!isOver)
				value = Team.work(step.apply(value), 50);
			System.out.println("runner " + step.apply(value));
		});
		Thread.sleep(30);
		step = (Step) Class.forName("Latecomers$Leap").getConstructor().newInstance();
		LongUnaryOperator guest =
			(LongUnaryOperator) new Host().define("Latecomers$Guest").getConstructor().newInstance();
		long value = 0;
		for (int i = 0; i < 30_000; i++)
			value = Team.work(guest.applyAsLong(value), 50);
		isOver = true;
		runner.members[0].join();
		System.out.println("guest " + value + ", shared " + Step.shared);
	}
}
