/** Calls whose guards must let some receivers into inlined code, and keep others out. */
public final class Guards {
	static final int TURNS = 300;

	interface Sized {
		int size();
	}

	static class Box implements Sized {
		int uses;

		public int size() {
			return 1;
		}

		final Box orNew(boolean isNew) {
			return isNew ? new Box() : this;
		}
	}

	/** Runs the same method as a Box, so a method test lets it in where a class test would not. */
	static class Carton extends Box {
	}

	static class Crate extends Box {
		public int size() {
			return 100 + ++uses;
		}

		static Box make() {
			return new Crate();
		}
	}

	static int byClass(Box box) {
		return box.size();
	}

	static int byInterface(Sized sized) {
		return sized.size();
	}

	static int total(Box box, int count) {
		int total = 0;
		for (int i = 0; i < count; i++)
			total += box.size();
		return total;
	}

	/** Is wrong if the compiler believes that total() writes nothing. */
	static int usesDuring(Box box) {
		int before = box.uses;
		total(box, 3);
		return box.uses - before;
	}

	/** That box is never null follows only from a circle of two phis. */
	static int renewed(int count) {
		Box box = new Box();
		int uses = 0;
		for (int i = 0; i < count; i++) {
			uses += box.uses++;
			box = box.orNew(i % 3 == 0);
		}
		return uses;
	}

	static void use(Box box) {
		int sum = 0;
		for (int i = 0; i < TURNS; i++)
			sum += byClass(box) + byInterface(box) + total(box, 3);
		for (int i = 0; i < TURNS; i++)
			sum += usesDuring(box) + renewed(5);
		System.out.println(sum);
	}

	public static void main(String[] args) {
		Box crate = args.length > 0 ? Crate.make() : null;
		use(new Box());
		if (crate != null)
			System.out.println(usesDuring(crate));
		use(new Carton());
		use(Crate.make());
	}
}
