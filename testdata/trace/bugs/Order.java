/** A worker uses a connection that is opened only after it has started, and nothing makes it wait. */
public final class Order {
	volatile StringBuilder connection;
	boolean hasFailed;

	void serve() {
		Team.work(1, 150_000);
		try {
			connection.append("hello");
		} catch (NullPointerException tooEarly) {
			hasFailed = true;
		}
	}

	public static void main(String[] arguments) throws Exception {
		for (int round = 0; round < 40; round++) {
			Order service = new Order();
			Thread worker = new Thread(service::serve);
			worker.start();
			Team.work(2, 120_000);
			service.connection = new StringBuilder();
			worker.join(Verdict.PATIENCE);
			if (service.hasFailed)
				Verdict.give(true, "the connection was used before it was opened, in round " + round);
		}
		Verdict.give(false, null);
	}
}
