/** Shows what a process learns from its environment, its properties and its machine. */
public final class Surroundings {
	public static void main(String[] arguments) {
		System.out.println("variable " + System.getenv("GREETING") + " of " + System.getenv().size());
		System.out.println("property " + System.getProperty("greeting"));
		System.out.println("assertions " + Surroundings.class.desiredAssertionStatus());
		System.out.println("folder " + System.getProperty("user.dir"));
		System.out.println("process " + ProcessHandle.current().pid());
		System.out.println("processors " + Runtime.getRuntime().availableProcessors());
		System.out.println("heap " + Runtime.getRuntime().maxMemory());
	}
}
