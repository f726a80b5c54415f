import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;

/** Interrupts threads that compute, sleep, wait, park and join, and shows how far each had come. */
public final class Interrupts {
	static void idle(int member, Thread main) throws InterruptedException {
		switch (member) {
		case 0 -> Team.work(0, 100);
		case 1 -> Thread.sleep(1);
		case 2 -> LockSupport.parkNanos(300_000);
		case 3 -> main.join(1);
		default -> {
			synchronized (Interrupts.class) {
				Interrupts.class.wait(1);
			}
		}
		}
	}

	public static void main(String[] arguments) throws Exception {
		Thread main = Thread.currentThread();
		Semaphore started = new Semaphore(0);
		Team team = new Team(5, member -> {
			int turns = 0;
			started.release();
			try {
				for (; !Thread.interrupted(); turns++)
					idle(member, main);
				System.out.println(member + " saw the flag after " + turns);
			} catch (InterruptedException expected) {
				System.out.println(member + " was woken after " + turns);
			}
		});
		started.acquire(team.members.length);
		for (Thread member : team.members) {
			Thread.sleep(5);
			System.out.println(member.getName() + " is " + member.getState());
			member.interrupt();
		}
		for (Thread member : team.members)
			member.join();
	}
}
