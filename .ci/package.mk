# "make dist" writes the source archive into $(BUILD), and "make deb" the Debian packages.

DIST_NAME := replayc-$(VERSION)
DEB_STAGE := $(abspath $(BUILD))/deb

PACKAGES_deb := dpkg-dev
PACKAGES_test += dpkg-dev

# Files bear the last commit's time, which an archive hands down to what is made from it.
SOURCE_DATE_EPOCH ?= $(shell [ -e .git ] && git log -1 --format=%ct || stat -c %Y Makefile)

.PHONY: dist deb
dist:
	@echo "  TAR   $(BUILD)/$(DIST_NAME).tar.gz"
	@mkdir -p $(BUILD) && SOURCE_DATE_EPOCH=$(SOURCE_DATE_EPOCH) \
		.ci/make-archive $(DIST_NAME) $(BUILD)/$(DIST_NAME).tar.gz

deb: all
	@rm -rf $(DEB_STAGE)
	@umask 022 && MAKEFLAGS= $(MAKE) -s install BUILD=$(BUILD) VERSION=$(VERSION) \
		DESTDIR=$(DEB_STAGE)/all PREFIX=/usr
	@SOURCE_DATE_EPOCH=$(SOURCE_DATE_EPOCH) .ci/make-debs $(VERSION) $(DEB_STAGE) $(BUILD)
	@rm -rf $(DEB_STAGE)
