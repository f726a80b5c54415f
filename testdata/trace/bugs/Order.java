/**
 * A worker uses a connection that is opened only after it has started, and nothing makes it wait.
 * It has less to do first in each round, and timing decides in which one it comes too early.
 */
public final class Order {
	volatile StringBuilder connection;
	boolean hasFailed;

	void serve(int preparation) {
		Team.work(1, preparation);
		try {
			connection.append("hello");
		} catch (NullPointerException tooEarly) {
			hasFailed = true;
		}
	}

	public static void main(String[] arguments) throws Exception {
		for (int round = 0; round < 40; round++) {
			Order service = new Order();
			int preparation = (40 - round) * 25_000;
			Thread worker = new Thread(() -> service.serve(preparation));
			worker.start();
			Thread.sleep(1);
			service.connection = new StringBuilder();
			worker.join(Verdict.PATIENCE);
			if (service.hasFailed)
				Verdict.give(true, "the connection was used before it was opened, in round " + round);
		}
		Verdict.give(false, null);
	}
}
